"""XPath's regular expressions. Oxigraph runs them, in time that is linear in the text."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import cast

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term, literal, literal_parts
from rdfrr_store.logic.vocabulary import TRUE
from rdfrr_store.rules.builtins.operation import Operation, batch_function
from rdfrr_store.rules.builtins.signatures import FUNC, PRED, SWRLB, text
from rdfrr_store.sparql.library import apply

_PRIVATE_USE = 0xE000
_SUBTRACTION = re.compile(r"(\\.)|(?<![-\[])-(?=\[(?:\\.|[^\[\]])+\]\])")


def _run(function: str, rows: Sequence[Sequence[str]]) -> list[Term]:
    """Each row has the text first, and then the pattern."""
    spelled = [tuple(map(literal, (row[0], _pattern(row[1]), *row[2:]))) for row in rows]
    results = apply(function, spelled)
    if None in results:
        raise RuleError(
            f"{rows[results.index(None)][1]!r} is not a regular expression that can be run: "
            "it or its flags are malformed, or it has a back-reference or a look-around"
        )
    return cast(list[Term], results)


def _pattern(pattern: str) -> str:
    """Oxigraph writes `[a-z-[aeiou]]` with two hyphens."""
    return _SUBTRACTION.sub(lambda found: found[1] or "--", pattern)


def _texts(rows: Sequence[Given]) -> dict[Args, Args]:
    """Those of the rows that are all strings, each with its texts."""
    read = {row: tuple(text(term or " ") for term in row) for row in rows}
    return cast(dict[Args, Args], {row: texts for row, texts in read.items() if None not in texts})


def _matches(rows: Sequence[Given]) -> Iterator[Args]:
    texts = _texts(rows)
    verdicts = _run("REGEX", list(texts.values()))
    return (row for row, verdict in zip(texts, verdicts, strict=True) if verdict == TRUE)


def _replace(rows: list[Args]) -> list[Term | None]:
    texts = _texts(rows)
    results = dict(zip(texts, _run("REPLACE", list(texts.values())), strict=True))
    return [results.get(row) for row in rows]


def _tokenize(rows: Sequence[Given]) -> Iterator[Args]:
    """Each separator is replaced by a character that the text lacks, and the text split there."""
    texts = {row: found for row, found in _texts([row[:-1] for row in rows]).items() if found[0]}
    asked = [(*row[:2], _absent_from(row[0]), *row[2:]) for row in texts.values()]
    for row, (_, _, mark, *_), marked in zip(texts, asked, _run("REPLACE", asked), strict=True):
        yield from ((*row, literal(token)) for token in literal_parts(marked).text.split(mark))


def _absent_from(string: str) -> str:
    return next(each for each in map(chr, count(_PRIVATE_USE)) if each not in string)


TOKENIZE = Operation(SWRLB.tokenize, range(2, 4), _tokenize, is_function=True)

OPERATIONS = (
    Operation(PRED.matches, range(2, 4), _matches),
    batch_function(FUNC["replace"], range(3, 5), _replace),
)
