"""The steps of a query's connected subgraph, a chunk at a time, with its filters between them."""

from collections.abc import Callable, Container, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rdfrr_store.engine.chunks import Stage, Stream, chunk_size, even_sizes, piped, sliced
from rdfrr_store.engine.engine import Engine
from rdfrr_store.engine.rows import Column, Mask, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Pattern, Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.rewrite.magic import Step
from rdfrr_store.storage.source import Sieve

_FEW_PAIRS = 1_000


class TooManyRows(Exception):
    """The caller is to ask for fewer solutions at a time."""


class Check(NamedTuple):
    """A condition on rows, from outside the rule engine."""

    variables: frozenset[Var]
    holds: Callable[[Table], Mask]
    sieve: Sieve | None = None
    """For an endpoint: a test of its one variable that is true wherever it holds."""


class Reading(NamedTuple):
    """How the solutions are going to be used."""

    checks: Sequence[Check] = ()
    unused: Container[Var] = ()
    """Variables whose values, and so whose repeats, make no difference."""
    in_chunks: bool = False
    """Whether they are taken as they come. Otherwise a table that cannot fit is refused at once."""
    may_refuse: bool = False
    """Whether a join that would be cut into chunks raises `TooManyRows` instead."""
    unsettled: Callable[[Table], Table] | None = None
    """Drops the rows for which the solutions so far are enough."""
    takes_hidden: bool = False
    """Whether it does no harm to get the triples that are not to be shown."""


def solutions(
    reasoner: Reasoner,
    steps: Sequence[Step],
    start: Table,
    wanted: Sequence[Var],
    joining_strings: Container[Var],
    reading: Reading,
) -> Stream:
    """Under equality the checks only thin out the rows, and have to be made again."""
    stages: list[Stage] = []
    known, waiting = set(start.variables), list(reading.checks)
    for number, step in enumerate(steps, 1):
        may_split = reading.in_chunks or bool(waiting) or number < len(steps)
        stages.append(
            partial(_advanced, reasoner.engine, step, joining_strings, wanted, may_split, reading)
        )
        known.update(arg for arg in step.condition.args if isinstance(arg, Var))
        stages += (partial(_checked, reasoner, each) for each in waiting if each.variables <= known)
        waiting = [each for each in waiting if not each.variables <= known]
    return (table.project(wanted) for table in piped(start, stages))


def _checked(reasoner: Reasoner, check: Check, table: Table) -> list[Table]:
    holds = check.holds(table)
    for variable in check.variables if reasoner.equality else ():
        holds = holds | reasoner.equality.has_several_names(table.column(variable))
    return [table.where(holds)]


def _advanced(
    engine: Engine,
    step: Step,
    joining_strings: Container[Var],
    wanted: Sequence[Var],
    may_split: bool,
    reading: Reading,
    table: Table,
) -> Stream:
    condition = step.condition
    if not isinstance(condition, Atom):
        yield engine.advance(table, step)
        return
    value, typed = condition.args[-1], None
    if isinstance(value, Var) and value in joining_strings and value in table.variables:
        table, typed = _by_spelling(engine, table, value)
    both = table if typed is None else Table(table.variables, np.hstack((table.rows, typed.rows)))
    pattern, relation = engine.relation_for(both, step)
    # Rows that differ only in a variable that is going to be dropped must not be parted.
    may_split = may_split and all(v in wanted or v in reading.unused for v in table.variables)
    if not may_split or _is_modest(table, pattern, relation, reading):
        yield table.join(pattern, relation).keep(step.needed)
    else:
        yield from (part.keep(step.needed) for part in _parts(table, pattern, relation, reading))
    if typed and isinstance(value, Var):
        found = typed.join(pattern, relation)
        plain = found.with_column(value, engine.terms.fold_strings(found.column(value)))
        yield found.where(~relation.has(plain.values(pattern))).keep(step.needed)


def _is_modest(table: Table, pattern: Pattern, relation: RowSet, reading: Reading) -> bool:
    """Whether the join is sure to fit in one chunk. That is quicker to tell than its size."""
    room = (_FEW_PAIRS if reading.unsettled else chunk_size()) // len(table)
    if len(relation) <= room or len(bound := table.bound_in(pattern)) == len(pattern):
        return True
    return bool(bound) and relation.most_alike(bound) <= max(room, 1)


def _by_spelling(engine: Engine, table: Table, variable: Var) -> tuple[Table, Table | None]:
    """The rows with their strings plain, and those that have one with it typed xsd:string."""
    given = table.column(variable)
    if not (is_string := engine.terms.are_strings(given)).any():
        return table, None
    place, rows = table.variables.index(variable), table.rows.copy()
    rows[place] = engine.terms.fold_strings(given)
    typed = distinct(rows[:, is_string]).copy()
    typed[place] = engine.terms.other_spellings(typed[place])
    return Table(table.variables, distinct(rows)), Table(table.variables, typed)


def _parts(table: Table, pattern: Pattern, relation: RowSet, reading: Reading) -> Stream:
    """The join. It is cut between the rows of the table, and only where it multiplies them."""
    bound = table.bound_in(pattern)
    counts = relation.count(bound, table.values([pattern[i] for i in bound]))
    if reading.unsettled and counts.sum() > _FEW_PAIRS + 2 * len(table):
        yield from _in_rounds(table, pattern, relation, reading.unsettled)
        return
    for part in in_parts(table, counts, len(table) + len(relation), reading.may_refuse):
        yield part.join(pattern, relation)


def in_parts(table: Table, counts: Column, room: int, may_refuse: bool) -> Stream:
    """Each row is going to become so many. Each part then makes about a chunk, or `room` rows."""
    sizes = even_sizes(room)
    if counts.sum() <= next(sizes):
        return iter([table])
    if may_refuse:
        raise TooManyRows
    return sliced(table, _row_counts(counts, sizes))


def _in_rounds(
    table: Table, pattern: Pattern, relation: RowSet, unsettled: Callable[[Table], Table]
) -> Stream:
    """Each row is extended in a few more ways, until it is settled."""
    bound, window = table.bound_in(pattern), range(1)
    while table := unsettled(table):
        counts = relation.count(bound, table.values([pattern[i] for i in bound]))
        table, counts = table.where(counts > window.start), counts[counts > window.start]
        for part in sliced(table, _row_counts(np.minimum(counts, len(window)), even_sizes())):
            yield part.join(pattern, relation, window)
        window = range(window.stop, 4 * window.stop)


def _row_counts(matches: Column, sizes: Iterator[int]) -> Iterator[int]:
    """How many rows to take each time, to get about so many matches."""
    ends, done = matches.cumsum(), 0
    for size in sizes:
        stop = max(int(ends.searchsorted(ends[done] - matches[done] + size, "right")), done + 1)
        yield stop - done
        done = stop
