"""Query results on standard output."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from rdflib.query import Result, ResultRow

from rdfrr_store.errors import OptionError
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.export import write
from rdfrr_store.storage.formats import FORMATS
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.text import printable

ROW_FORMATS = ("table", "csv", "tsv", "json", "xml")
GRAPH_FORMATS = ("turtle", "nt", "nquads", "trig", "json-ld", "xml")


def print_result(result: Result, format: str | None, prefixes: Mapping[str, str]) -> None:
    is_graph = result.graph is not None
    format = format or ("turtle" if is_graph else "table" if sys.stdout.isatty() else "tsv")
    if format not in (FORMATS if is_graph else ROW_FORMATS):
        choices = ", ".join(GRAPH_FORMATS if is_graph else ROW_FORMATS)
        raise OptionError(f"a {result.type} result cannot be written as {format}; use {choices}")
    if result.graph is not None:
        triples = sorted((from_node(s), from_node(p), from_node(o)) for s, p, o in result.graph)
        quads = ((*triple, DEFAULT_GRAPH) for triple in triples)
        write(quads, sys.stdout.buffer, FORMATS[format], _used(prefixes, triples))
    elif format in ("json", "xml") or (format == "csv" and result.type == "SELECT"):
        sys.stdout.buffer.write(cast(bytes, result.serialize(format=format)))
        sys.stdout.buffer.write(b"" if format == "csv" else b"\n")
    else:
        lines = _lines(result, Printer(prefixes) if format == "table" else None)
        sys.stdout.buffer.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    sys.stdout.buffer.flush()


def write_text(text: str, path: str | None) -> None:
    """To a file, or else to standard output."""
    if path is None:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
        return
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise OptionError(f"cannot write {path}: {error.strerror}") from None


def aligned(header: list[str], cells: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(header, *cells, strict=True)]
    for row in (header, ["-" * width for width in widths], *cells):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _lines(result: Result, printer: Printer | None) -> Iterator[str]:
    if result.type == "ASK":
        yield str(result.askAnswer).lower()
        return
    header = [f"?{name}" for name in result.vars or ()]
    rows = (
        ["" if node is None else from_node(node) for node in cast(ResultRow, row)] for row in result
    )
    if printer is None:
        yield "\t".join(header)
        yield from map("\t".join, rows)
        return
    cells = [[cell and printable(printer.term(cell)) for cell in row] for row in rows]
    yield from aligned(header, cells)
    yield f"({len(cells):,} row{'' if len(cells) == 1 else 's'})"


def _used(prefixes: Mapping[str, str], triples: list[Any]) -> dict[str, str]:
    terms: set[Term] = {term for triple in triples for term in triple}
    return {p: name for p, name in prefixes.items() if any(f"<{name}" in term for term in terms)}
