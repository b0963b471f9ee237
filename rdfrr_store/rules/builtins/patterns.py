"""A fault in a regular expression stops a rule, where in SPARQL it only leaves a value unbound."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, cast

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import Reader
from rdfrr_store.values.patterns import InvalidPattern

T = TypeVar("T")


def pattern_test(
    iri: Term, inputs: range, read: Reader, holds: Callable[..., Sequence[bool]]
) -> Operation:
    """`holds` takes a list of texts, and then the other arguments, which those texts share."""

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        return (row for row, verdict in _in_batches(rows, read, holds) if verdict)

    return Operation(iri, inputs, solve)


def pattern_function(
    iri: Term, inputs: range, read: Reader, compute: Callable[..., Sequence[Sequence[str | None]]]
) -> Operation:
    """As `pattern_test`. `compute` gives any number of results for each text."""

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        for row, results in _in_batches([row[:-1] for row in rows], read, compute):
            yield from ((*row, literal(each)) for each in results if each is not None)

    return Operation(iri, inputs, solve, is_function=True)


def _in_batches(
    rows: Sequence[Given], read: Reader, run: Callable[..., Sequence[T]]
) -> Iterator[tuple[Args, T]]:
    batches: dict[Args, dict[Args, str]] = defaultdict(dict)
    for row in cast(Sequence[Args], rows):
        if (text := read(row[0])) is not None:
            batches[row[1:]][row] = text
    for shared, texts in batches.items():
        if None not in (arguments := list(map(read, shared))):
            try:
                results = run(list(texts.values()), *arguments)
            except InvalidPattern as error:
                raise RuleError(str(error)) from None
            yield from zip(texts, results, strict=True)
