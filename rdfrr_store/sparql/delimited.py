"""Rows as the W3C's TSV and CSV, which are exact, and as CSV that is safe in a spreadsheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import NULL, Term, as_written, is_iri, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.syntax.text import printable

Chunks = Iterable[Sequence[Args]]

TERMS_KEPT = 1 << 16
"""How many spellings a writer remembers."""

_CSV_SPECIAL = re.compile(r'[",\r\n]')
_SPREADSHEET_SPECIAL = re.compile(r'[",;\t\r\n]')
_FORMULA = re.compile(r"[\t\r\n]|[\s\x00-\x1f]*[-=+@\uff0d\uff1d\uff0b\uff20]")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def tsv(names: Sequence[str], chunks: Chunks) -> Iterator[str]:
    yield "\t".join(f"?{name}" for name in names) + "\n"
    yield from _lines(
        chunks, lambda term: as_written(term) if is_literal(term) else printable(term), "\t", "\n"
    )


def csv(names: Sequence[str], chunks: Chunks) -> Iterator[str]:
    yield ",".join(names) + "\r\n"
    yield from _csv_lines(chunks, names, lambda term: _quoted(_bare(term), _CSV_SPECIAL))


def spreadsheet(names: Sequence[str], chunks: Chunks) -> Iterator[str]:
    """Without the byte-order mark, Excel reads a legacy encoding."""
    yield "\ufeff" + ",".join(names) + "\r\n"
    yield from _csv_lines(chunks, names, lambda term: _quoted(_inert(term), _SPREADSHEET_SPECIAL))


def _csv_lines(chunks: Chunks, names: Sequence[str], cell: Callable[[Term], str]) -> Iterator[str]:
    """A lone empty cell is quoted, or readers would skip its row as a blank line."""
    empty = '""' * (len(names) == 1)
    return _lines(chunks, lambda term: cell(term) or empty, ",", "\r\n", empty)


def _lines(
    chunks: Chunks, cell: Callable[[Term], str], separator: str, end: str, unbound: str = ""
) -> Iterator[str]:
    text = lru_cache(TERMS_KEPT)(lambda term: unbound if term == NULL else cell(term))
    return ("".join([separator.join(map(text, row)) + end for row in rows]) for rows in chunks)


def _bare(term: Term) -> str:
    return literal_parts(term).text if is_literal(term) else term[1:-1] if is_iri(term) else term


def _inert(term: Term) -> str:
    """An apostrophe keeps a cell from being a formula. The text "+4930123" is not a number."""
    text = _bare(term)
    is_typed = is_literal(term) and literal_parts(term).datatype not in (None, XSD.string)
    is_number = _NUMBER.fullmatch(text) and (is_typed or text[0] == "-")
    return f"'{text}" if _FORMULA.match(text) and not is_number else text


def _quoted(text: str, special: re.Pattern[str]) -> str:
    return '"{}"'.format(text.replace('"', '""')) if special.search(text) else text
