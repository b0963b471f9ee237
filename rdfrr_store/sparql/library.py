"""SPARQL's functions on values, computed by Oxigraph for a whole batch of arguments at once."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import cast

import pyoxigraph as ox

from rdfrr_store.errors import QueryError
from rdfrr_store.limits import LONG_TEXT, meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.spelling import from_stored, to_object
from rdfrr_store.values.datatypes import DATATYPES, INTEGER_RANGES, Value, value_of
from rdfrr_store.values.numbers import OPERATORS, compute

CASTS = frozenset(
    XSD[name]
    for name in (
        *("string", "boolean", "integer", "decimal", "float", "double"),
        *("dateTime", "date", "time", "duration", "yearMonthDuration", "dayTimeDuration"),
        *("gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay"),
    )
).union(INTEGER_RANGES)
_KNOWN_DATATYPES = tuple(f'"^^{datatype}' for datatype in CASTS | DATATYPES)
_FURTHEST_ZONE = 14 * 60 * 60
_MARK = re.compile(r"\\([\\$])|\$([0-9]+)")
_BATCH = 20_000
_CHARACTERS_AT_ONCE = 1 << 24
_LENGTHENING = ("CONCAT", "REPLACE")
_EVALUATOR = ox.Store()


def apply(function: str, rows: Sequence[Args]) -> list[Term | None]:
    """The function's value for each row of arguments, or None where SPARQL has an error."""
    if function in INTEGER_RANGES and function != XSD.integer:
        return [_narrowed(whole, function) for whole in apply(XSD.integer, rows)]
    if function == "REPLACE":
        rows = [(*row[:2], _replacement(row[2]), *row[3:]) for row in rows]
    results: list[Term | None] = []
    gauge = meter()
    for batch in _batches(function, rows):
        gauge.check_time()
        values = _ask_oxigraph(function, batch)
        if function in _LENGTHENING:
            for value in values:
                gauge.count_text(len(value or ""))
        results += values
    if None in results:  # Oxigraph's integers end at 64 bits, and its decimals at 18 places
        results = [
            found or compute(function, row) for found, row in zip(results, rows, strict=True)
        ]
    if function in ("=", "!="):
        return [
            None if _is_in_doubt(*row) else found for found, row in zip(results, rows, strict=True)
        ]
    return results


def _batches(function: str, rows: Sequence[Args]) -> Iterator[Sequence[Args]]:
    """Oxigraph ends the process when memory runs out, so it is never asked for much text."""
    if function not in _LENGTHENING:
        yield from (rows[start : start + _BATCH] for start in range(0, len(rows), _BATCH))
        return
    start = characters = 0
    for end, row in enumerate(rows, 1):
        longest = sum(map(len, row)) if function == "CONCAT" else _longest_replaced(*row)
        if longest > LONG_TEXT:
            meter().check_text(longest)
        characters += longest
        if end in (start + _BATCH, len(rows)) or characters > _CHARACTERS_AT_ONCE:
            yield rows[start:end]
            start, characters = end, 0


def _longest_replaced(text: Term, pattern: Term, replacement: Term, *flags: Term) -> int:
    """A bound on the length of the result. The matches are counted only where it matters."""
    rough = len(text) * len(replacement)
    if rough <= LONG_TEXT or meter().has_room_for_text(rough):
        return rough
    trials = [(text, pattern, literal(mark), *flags) for mark in ("", "x")]
    without, marked = (len(found or "") for found in _ask_oxigraph("REPLACE", trials))
    groups = replacement.count("${")
    return without + (marked - without) * (len(replacement) - len('""')) + groups * len(text)


def _replacement(term: Term) -> Term:
    """Oxigraph reads `$1st` as the name of a group, and has no backslash escapes."""
    if not is_literal(term):
        return term
    text, datatype, language = literal_parts(term)
    text = _MARK.sub(lambda m: f"${{{m[2]}}}" if m[2] else m[1].replace("$", "$$"), text)
    return literal(text, datatype, language)


def _is_in_doubt(one: Term, other: Term) -> bool:
    """Whether two times could be the same, because just one of them has a zone."""
    if "#date" not in one:
        return False
    match value_of(one), value_of(other):
        case Value(XSD.date | XSD.dateTime as space, (first, zone)), Value(
            same, (second, other_zone)
        ):
            is_near = space == same and abs(first - second) <= _FURTHEST_ZONE
            return is_near and (zone is None) != (other_zone is None)
    return False


def _ask_oxigraph(function: str, rows: Sequence[Args]) -> list[Term | None]:
    operands, variables, columns = [], ["?row"], [list(map(str, range(len(rows))))]
    for position, terms in enumerate(zip(*rows, strict=True)):
        if len(set(terms)) == 1:  # in the text, where a regular expression is compiled once
            operands.append(f"({_spelled(terms[0])})")
        else:
            operands.append(f"?arg{position}")
            variables.append(operands[-1])
            columns.append(list(map(_spelled, terms)))
    if function in OPERATORS:
        expression = f" {function} ".join(operands) if operands[1:] else function + operands[0]
    else:
        expression = f"{function}({', '.join(operands)})"
    values = ")(".join(map(" ".join, zip(*columns, strict=True)))
    query = (
        f"SELECT ?row ({expression} AS ?value) {{ VALUES ({' '.join(variables)}) {{({values})}} }}"
    )
    try:
        table = cast(ox.QuerySolutions, _EVALUATOR.query(query)).serialize(
            format=ox.QueryResultsFormat.TSV
        )
    except (SyntaxError, RuntimeError) as error:
        raise QueryError(f"{function} cannot be applied here: {error}") from None
    results: list[Term | None] = [None] * len(rows)
    for line in cast(bytes, table).decode().split("\n")[1:-1]:
        row, _, value = line.partition("\t")
        if value:
            results[int(row)] = from_stored(value)
    return results


def _spelled(term: Term) -> str:
    """Text that Oxigraph reads as one term, whatever the term holds."""
    if is_literal(term) and (term[-1] == '"' or term.endswith(_KNOWN_DATATYPES)):
        return term if term.isascii() else term.encode(errors="replace").decode()
    stored = to_object(term)
    if isinstance(stored, ox.BlankNode):  # not allowed in VALUES
        return f"<urn:x-rdfrr:blank:{stored.value.encode().hex()}>"
    return str(stored)


def _narrowed(whole: Term | None, datatype: Term) -> Term | None:
    low, high = INTEGER_RANGES[datatype]
    text = whole and literal_parts(whole).text
    return literal(text, datatype) if text and low <= Decimal(text) <= high else None
