"""Functions on strings. They run in Python, so their caller gives them each distinct row once."""

import hashlib
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import repeat

import numpy as np

from rdfrr_store.limits import LONG_TEXT, meter
from rdfrr_store.logic.terms import Term, literal_parts
from rdfrr_store.logic.vocabulary import RDF, XSD
from rdfrr_store.values.arrays.cells import (
    BLANK,
    DURATION,
    ERROR,
    INTEGER,
    IRI,
    OTHER,
    STRING,
    TAGGED,
    Array,
    Cells,
    Mask,
    Places,
    blank,
    objects,
    same_tags,
)
from rdfrr_store.values.arrays.results import (
    booleans,
    check_volume,
    kinds,
    measured,
    plain_strings,
    strings,
)
from rdfrr_store.values.patterns import InvalidPattern, xpath_pattern
from rdfrr_store.values.strings import is_in_basic_range, percent_encoded

TESTS: dict[str, Callable[[str, str], bool]] = {
    "CONTAINS": operator.contains,
    "STRSTARTS": str.startswith,
    "STRENDS": str.endswith,
}
MAPPINGS: dict[str, Callable[[str], str]] = {"UCASE": str.upper, "LCASE": str.lower}
CUTS: dict[str, Callable[[str, str], str | None]] = {
    "STRBEFORE": lambda text, part: text[:at] if (at := text.find(part)) >= 0 else None,
    "STRAFTER": lambda text, part: text[at + len(part) :] if (at := text.find(part)) >= 0 else None,
}


def spelling(a: Cells) -> Cells:
    """STR."""
    text = a.text.copy()
    if len(rows := np.flatnonzero(a.kind == IRI)):
        text[rows] = objects((term[1:-1] for term in a.read("term", rows)), len(rows))
    if len(rows := np.flatnonzero(a.within(INTEGER, DURATION) | (a.kind == OTHER))):
        terms = a.read("term", rows)
        text[rows] = objects(map(_lexical_form, terms), len(rows))
    return plain_strings(text, (a.kind != ERROR) & (a.kind != BLANK), failed=True)


def language(a: Cells) -> Cells:
    return plain_strings(a.tag, is_literal(a), failed=True)


def datatype(a: Cells) -> Cells:
    text = np.where(a.kind == TAGGED, objects([RDF.langString[1:-1]], 1), XSD.string[1:-1])
    if len(rows := np.flatnonzero(is_literal(a) & ~is_text(a))):
        text[rows] = objects(map(_datatype, a.read("term", rows)), len(rows))
    return strings(kinds(IRI, is_literal(a), failed=True), text)


def length(a: Cells) -> Cells:
    sizes = np.fromiter(map(len, a.text), np.float64, a.size)
    return measured(kinds(INTEGER, is_text(a), _has_no_text(a)), sizes)


def mapped(name: str, a: Cells) -> Cells:
    text = objects(map(MAPPINGS[name], a.text), a.size)
    return strings(kinds(a.kind, is_text(a), _has_no_text(a)), text, a.tag)


def digest(name: str, a: Cells) -> Cells:
    algorithm, rows = getattr(hashlib, name.lower()), np.flatnonzero(a.kind == STRING)
    text, decided = blank("text", a.size), np.zeros(a.size, np.bool_)
    with suppress(UnicodeEncodeError):  # half of a surrogate pair
        found = (algorithm(each.encode(), usedforsecurity=False) for each in a.text[rows])
        text[rows], decided[rows] = objects((each.hexdigest() for each in found), len(rows)), True
    return plain_strings(text, decided)


def encoded(a: Cells) -> Cells:
    text = objects(map(percent_encoded, a.text), a.size)
    return plain_strings(*_where_found(text, is_text(a)), _has_no_text(a))


def in_language_range(tag: Cells, wanted: Cells) -> Cells:
    holds = np.fromiter(map(cache(is_in_basic_range), tag.text, wanted.text), np.bool_, tag.size)
    return booleans(holds, (tag.kind == STRING) & (wanted.kind == STRING))


def tested(name: str, a: Cells, b: Cells) -> Cells:
    holds = np.fromiter(map(TESTS[name], a.text, b.text), np.bool_, a.size)
    return booleans(holds, _are_compatible(a, b), _has_no_text(a) | _has_no_text(b))


def cut(name: str, a: Cells, b: Cells) -> Cells:
    check_volume([a.text])
    text, is_found = _where_found(objects(map(CUTS[name], a.text, b.text), a.size), True)
    kind = kinds(np.where(is_found, a.kind, STRING), _are_compatible(a, b), _has_no_text(a))
    return strings(kind, text, np.where(is_found, a.tag, ""))


def substring(a: Cells, start: Cells, size: Cells | None = None) -> Cells:
    check_volume([a.text])
    decided = is_text(a)
    for each in (start, size) if size else (start,):
        decided &= (each.kind == INTEGER) & (each.error == 0)
    ends = start.real + size.real if size else np.full(a.size, 2.0**62)
    low, high = (
        np.where(decided, each - 1, 0).clip(0).astype(np.int64) for each in (start.real, ends)
    )
    text = objects(map(operator.getitem, a.text, map(slice, low.tolist(), high.tolist())), a.size)
    return strings(kinds(a.kind, decided, _has_no_text(a)), text, a.tag)


def concatenated(first: Cells, *others: Cells) -> Cells:
    decided, tag = is_text(first), first.tag
    for each in others:
        decided &= is_text(each)
        tag = np.where(same_tags(tag, each.tag), tag, "")
    rows = np.flatnonzero(decided)
    texts = [each.read("text", rows) for each in (first, *others)]
    check_volume(texts)
    sizes = np.sum([np.fromiter(map(len, each), np.int64, len(rows)) for each in texts], axis=0)
    meter().count_text(int(sizes[sizes > LONG_TEXT].sum()))
    text = blank("text", first.size)
    text[rows] = objects(map("".join, zip(*texts, strict=True)), len(rows))
    return strings(kinds(np.where(tag == "", STRING, TAGGED), decided), text, tag)


def matching(a: Cells, *pattern: Cells) -> Cells:
    """REGEX."""
    holds, decided = np.zeros(a.size, np.bool_), np.zeros(a.size, np.bool_)
    for texts, rows in _by_pattern(a, pattern):
        with suppress(InvalidPattern):
            holds[rows] = xpath_pattern(*texts).matches(a.text[rows].tolist())
            decided[rows] = True
    return booleans(holds, decided, _has_no_text(a))


def replaced(a: Cells, pattern: Cells, replacement: Cells, *flags: Cells) -> Cells:
    check_volume([a.text, replacement.text])
    text, decided = blank("text", a.size), np.zeros(a.size, np.bool_)
    for (new, *texts), rows in _by_pattern(a, (replacement, pattern, *flags)):
        with suppress(InvalidPattern):
            results = xpath_pattern(*texts).replaced(a.text[rows].tolist(), new)
            text[rows], decided[rows] = objects(results, len(rows)), True
    return strings(kinds(a.kind, decided, _has_no_text(a)), text, a.tag)


def is_literal(a: Cells) -> Mask:
    found: Mask = a.within(INTEGER, TAGGED) | (a.kind == OTHER)
    return found


def is_text(a: Cells) -> Mask:
    return a.within(STRING, TAGGED)


def _where_found(texts: Array, among: Mask | bool) -> tuple[Array, Mask]:
    """With "" for None."""
    is_found = np.fromiter(map(operator.is_not, texts, repeat(None)), np.bool_, len(texts))
    return np.where(is_found, texts, ""), is_found & among


def _has_no_text(a: Cells) -> Mask:
    found: Mask = ~is_text(a) & (a.kind != OTHER)
    return found


def _are_compatible(a: Cells, b: Cells) -> Mask:
    found: Mask = is_text(a) & (b.kind == STRING)
    if (b.kind == TAGGED).any():
        found |= (b.kind == TAGGED) & same_tags(a.tag, b.tag)
    return found


def _lexical_form(term: Term) -> str:
    return literal_parts(term).text if "\\" in term else term[1 : term.index('"', 1)]


def _datatype(term: Term) -> str:
    start = term.rfind('"^^<') + 4 if term.count('"') == 2 else 0
    return term[start:-1] if start else (literal_parts(term).datatype or "")[1:-1]


def _by_pattern(a: Cells, args: tuple[Cells, ...]) -> Iterator[tuple[tuple[str, ...], Places]]:
    """The rows with a text, by the strings that they have as their other arguments."""
    usable = is_text(a)
    for each in args:
        usable &= each.kind == STRING
    if not len(rows := np.flatnonzero(usable)):
        return
    if all(each.number.min() == each.number.max() > 0 for each in args):
        yield tuple(each.read("text", rows[:1])[0] for each in args), rows
        return
    groups = defaultdict(list)
    for row, *texts in zip(rows.tolist(), *(each.read("text", rows) for each in args), strict=True):
        groups[tuple(texts)].append(row)
    for key, members in groups.items():
        meter().check_time()
        yield key, np.array(members)
