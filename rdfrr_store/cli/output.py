"""Query results on standard output."""

import sys
from collections.abc import Iterator
from pathlib import Path

from rdfrr_store.errors import OptionError
from rdfrr_store.files.formats import FORMATS
from rdfrr_store.logic.printing import Printer
from rdfrr_store.sparql import result_formats
from rdfrr_store.sparql.result_formats import GRAPH_FORMATS, serialized
from rdfrr_store.sparql.results import Answer, cells

ROW_FORMATS = ("table", *result_formats.ROW_FORMATS)


def print_result(answer: Answer, format: str | None) -> None:
    is_graph = answer.graph is not None
    format = format or ("turtle" if is_graph else "table" if sys.stdout.isatty() else "tsv")
    if format not in (FORMATS if is_graph else ROW_FORMATS):
        choices = ", ".join(GRAPH_FORMATS if is_graph else ROW_FORMATS)
        raise OptionError(f"a {answer.type} result cannot be written as {format}; use {choices}")
    if format == "table":
        sys.stdout.buffer.writelines(f"{line}\n".encode() for line in _table(answer))
    else:
        sys.stdout.buffer.writelines(serialized(answer, format))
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


def _table(answer: Answer) -> Iterator[str]:
    if answer.type == "ASK":
        yield str(answer.askAnswer).lower()
        return
    printer = Printer(answer.prefixes)
    rows = [cells(row, printer) for row in answer.term_rows()]
    yield from aligned([f"?{name}" for name in answer.names], rows)
    yield f"({len(rows):,} row{'' if len(rows) == 1 else 's'})"
