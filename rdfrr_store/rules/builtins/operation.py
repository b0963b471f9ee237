"""What a rule language can call: a test, a function, or a relation with its own modes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import cast

from rdfrr_store.logic.rules import Args, Builtin, Given, keeping
from rdfrr_store.logic.terms import Term

ANY_NUMBER = range(1 << 30)

Solve = Callable[[Sequence[Given]], Iterable[Args]]


@dataclass(frozen=True, eq=False)
class Operation:
    """A function has one argument more than its inputs: the result, which comes last."""

    iri: Term
    inputs: range
    """How many it may have."""
    solve: Solve
    is_function: bool = False
    modes: tuple[tuple[int, ...], ...] | None = None
    """By default, all the inputs have to be bound."""
    other_modes: tuple[tuple[int, ...], ...] = ()
    """For a rule that cannot bind the inputs. A position may count from the end."""
    inverse: "Operation | None" = None
    """Gives the one input from the result, where a rule binds only the result."""
    list_inputs: Callable[[int], bool] = lambda position: False
    """Which inputs have to be list values. A list in the data is turned into one."""
    makes_lists: bool = False
    is_by_value: bool = True
    """Whether a result that the rule also gets elsewhere only has to be equal in value."""
    sees_names: bool = True

    def builtin(self, width: int) -> Builtin:
        return _builtin(self, width)


@cache
def _builtin(operation: Operation, width: int) -> Builtin:
    modes = operation.modes or (tuple(range(width - operation.is_function)),)
    modes += tuple(tuple(i % width for i in mode) for mode in operation.other_modes)
    return Builtin(operation.iri, modes, operation.solve, operation.sees_names)


def test(iri: Term, inputs: int | range, holds: Callable[..., object]) -> Operation:
    """`holds` takes terms. It is false, and does not raise, for arguments of the wrong kind."""
    return Operation(iri, _as_range(inputs), keeping(holds))


def function(iri: Term, inputs: int | range, compute: Callable[..., Term | None]) -> Operation:
    """`compute` takes terms, and gives None where it has no value."""
    return generator(iri, inputs, lambda *args: filter(None, [compute(*args)]))


def generator(iri: Term, inputs: int | range, compute: Callable[..., Iterable[Term]]) -> Operation:
    """A function with any number of results."""

    def solve(rows: Sequence[Given]) -> list[Args]:
        given = (cast(Args, row[:-1]) for row in rows)
        return [(*args, result) for args in given for result in compute(*args)]

    return Operation(iri, _as_range(inputs), solve, is_function=True)


def also_backwards(
    operation: Operation, given: tuple[int, ...], compute: Callable[..., Iterable[Args]]
) -> Operation:
    """Where an input is free, `compute` gets the arguments, with None for it, and gives rows."""

    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        yield from operation.solve([row for row in rows if None not in row[:-1]])
        yield from (found for row in rows if None in row[:-1] for found in compute(*row))

    return replace(operation, solve=solve, other_modes=(given,))


def batch_function(
    iri: Term, inputs: int | range, compute: Callable[[list[Args]], Iterable[Term | None]]
) -> Operation:
    """A function that is computed for many rows at once."""

    def solve(rows: Sequence[Given]) -> list[Args]:
        given = [cast(Args, row[:-1]) for row in rows]
        pairs = zip(given, compute(given), strict=True)
        return [(*args, result) for args, result in pairs if result is not None]

    return Operation(iri, _as_range(inputs), solve, is_function=True)


def _as_range(inputs: int | range) -> range:
    return range(inputs, inputs + 1) if isinstance(inputs, int) else inputs
