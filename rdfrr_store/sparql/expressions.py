"""Expressions, a column at a time. Only the results that a solution keeps become terms."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar
from uuid import uuid4

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, group
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import NULL, Term, Var, blank, is_iri, literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.sparql import custom_functions
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.exists import has_match
from rdfrr_store.sparql.scope import has_exists, is_constant, is_custom, is_repeatable, variables_of
from rdfrr_store.storage.dictionary import UNBOUND
from rdfrr_store.syntax.sparql.algebra import Apply, Arithmetic, Bind, Exists, Expression
from rdfrr_store.values.arrays.cells import DOUBLE, ERROR, Cells, merged
from rdfrr_store.values.arrays.comparison import among, is_true, truth
from rdfrr_store.values.arrays.functions import ON_ARRAYS, apply
from rdfrr_store.values.arrays.reading import parsed
from rdfrr_store.values.arrays.results import TooMuchText, booleans, by_library, measured
from rdfrr_store.values.term_functions import NEW_EACH_TIME, iri_of, string_of

T = TypeVar("T")

_ROWS_AT_ONCE = 1 << 19
_WORTH_GROUPING = 32
_FEW_CHOICES = 4


def cells(expression: Expression, table: Table, context: Context) -> Cells:
    try:
        return _Evaluation(context, table).of(expression)
    except TooMuchText:
        return context.terms.values.cells(column(expression, table, context))


def column(expression: Expression, table: Table, context: Context) -> Column:
    """An error is an unbound cell."""
    if isinstance(expression, Var):
        return _Evaluation(context, table).numbers(expression)
    parts = _in_parts(table, context, lambda rows: rows.numbers(expression))
    return np.concatenate([np.empty(0, np.int64), *parts])


def holding(condition: Expression, context: Context, table: Table) -> Mask:
    parts = _in_parts(table, context, lambda rows: is_true(rows.of(condition)))
    return np.concatenate([np.empty(0, np.bool_), *parts])


def passing(table: Table, conditions: Iterable[Expression], context: Context) -> Table:
    for condition in conditions:
        table = table.where(holding(condition, context, table))
    return table


def extended(table: Table, binds: Sequence[Bind], context: Context) -> Table:
    """With a column for each bind. A variable that already has a value has to agree."""

    def bound(rows: _Evaluation) -> Table:
        for bind in binds:
            values, old = rows.numbers(bind.expression), rows.numbers(bind.variable)
            wider = rows.table.with_column(bind.variable, np.where(old == UNBOUND, values, old))
            is_same = np.equal(*map(context.terms.fold_tags, (old, values)))
            agrees = (old == UNBOUND) | (values == UNBOUND) | is_same
            rows = _Evaluation(context, wider, rows.places, rows.blank_mark).where(agrees)
        return rows.table

    if not (binds and table):
        return table
    parts = _in_parts(table, context, bound)
    return Table(parts[0].variables, np.concatenate([part.rows for part in parts], axis=1))


def _in_parts(table: Table, context: Context, work: Callable[["_Evaluation"], T]) -> list[T]:
    results, start, size = [], 0, _ROWS_AT_ONCE
    while start < len(table):
        meter().check_time()
        part = Table(table.variables, table.rows[:, start : start + size])
        try:
            results.append(work(_Evaluation(context, part)))
            start += size
        except TooMuchText:
            size = max(len(part) // 4, 1)
    return results


@dataclass(frozen=True)
class _Evaluation:
    context: Context
    table: Table
    places: Column | None = None
    """The position of each row in the table that the evaluation began with, if it is another."""
    blank_mark: list[str] = field(default_factory=list)
    is_distinct: bool = False

    def where(self, mask: Mask) -> "_Evaluation":
        if mask.all():
            return self
        places = np.flatnonzero(mask) if self.places is None else self.places[mask]
        table = self.table.where(mask)
        return _Evaluation(self.context, table, places, self.blank_mark, self.is_distinct)

    def numbers(self, expression: Expression) -> Column:
        if isinstance(expression, Var):
            is_known = expression in self.table.variables
            return self.table.column(expression) if is_known else self._filled(UNBOUND)
        if isinstance(expression, str):
            return self._filled(self.context.terms.as_written(expression))
        return self.context.terms.values.numbers(self.of(expression))

    def of(self, expression: Expression) -> Cells:
        stored = self.context.terms.values.cells
        if not self.table:
            return stored(self._filled(UNBOUND))
        match expression:
            case str():
                return stored(self.numbers(expression))
            case Exists():
                return booleans(has_match(expression, self.table, self.context))
            case Arithmetic(first, steps):
                values = self.of(first)
                for symbol, operand in steps:
                    meter().check_time()
                    values = apply(symbol, (values, self.of(operand)), len(self.table))
                return values
            case Apply("&&" | "||" as operator, args):
                return self._connected(args, operator == "||")
            case Apply("!", (argument,)):
                verdicts = truth(self.of(argument))
                return booleans(verdicts.real == 0, verdicts.kind != ERROR, failed=True)
            case Apply("BOUND", (variable,)):
                return booleans(self.numbers(variable) != UNBOUND)
            case Apply("IF", (condition, then, otherwise)):
                return self._conditional(condition, then, otherwise)
            case Apply("COALESCE", args):
                return self._first_without_error(args)
            case Apply("IN", (left, *choices)):
                return self._among(left, choices)
            case Apply("=" | "!=" as symbol, (Var() as left, str() as right)) if is_iri(right):
                given = self.numbers(left)
                same = given == self.context.terms.number(right)
                return booleans(same if symbol == "=" else ~same, given != UNBOUND, failed=True)
            case Apply("SAMETERM", (str() as one, str() as other)):
                both = np.array((self.numbers(one), self.numbers(other)))
                same = np.equal(*self.context.terms.fold_strings(both))
                return booleans(same, (both != UNBOUND).all(axis=0), failed=True)
            case Apply(function) if function not in ON_ARRAYS:
                return self._once_for_each(expression)
            case Apply(function, args):
                return self._call(function, args)

    def _once_for_each(self, call: Apply) -> Cells:
        """A function that takes a step in Python is applied to each distinct row only once."""
        if len(self.table) > _WORTH_GROUPING and is_repeatable(call) and not has_exists(call):
            used = tuple(v for v in self.table.variables if v in variables_of(call))
            if not (self.is_distinct and used == self.table.variables):
                rows, places = group(self.table.values(used))
                distinct = _Evaluation(self.context, Table(used, rows), is_distinct=True)
                return distinct._call(call.function, call.args).take(places)
        return self._call(call.function, call.args)

    def _call(self, function: str, args: Sequence[Expression]) -> Cells:
        context, size = self.context, len(self.table)
        if is_custom(function):
            given = np.array(list(map(self.numbers, args)), np.int64).reshape(len(args), size)
            return _parsed(custom_functions.call(function, given, self.table, context))
        if function == "NOW":
            return self.of(literal(context.now.isoformat(), XSD.dateTime))
        if function == "IRI":
            return by_library(partial(iri_of, context.base), [self.of(args[0])], np.arange(size))
        if function == "BNODE" and args:
            places = np.arange(size) if self.places is None else self.places
            return _parsed(map(self._blank, places.tolist(), self.of(args[0]).term))
        if function == "RAND":
            return measured(np.full(size, DOUBLE, np.uint8), np.random.default_rng().random(size))
        if function in NEW_EACH_TIME:
            return _parsed(NEW_EACH_TIME[function]() for _ in range(size))
        return apply(function, list(map(self.of, args)), size)

    def _among(self, left: Expression, choices: Sequence[Expression]) -> Cells:
        constants = [each for each in choices if is_constant(each)]
        if not choices or len(constants) < len(choices):
            return self._connected([Apply("=", (left, each)) for each in choices], True)
        terms = self.context.terms
        if isinstance(left, Var) and all(map(is_iri, constants)):
            given = self.numbers(left)
            return booleans(np.isin(given, terms.encode(constants)), given != UNBOUND, failed=True)
        if len(choices) <= _FEW_CHOICES:
            return self._connected([Apply("=", (left, each)) for each in choices], True)
        return among(self.of(left), terms.values.cells(terms.encode(constants)))

    def _connected(self, args: Sequence[Expression], decisive: bool) -> Cells:
        """`||` or `&&`: one decisive operand outweighs any error."""
        is_open, has_failed = (
            np.ones(len(self.table), np.bool_),
            np.zeros(len(self.table), np.bool_),
        )
        for argument in args:
            meter().check_time()
            rows = np.flatnonzero(is_open)
            verdicts = truth(self.where(is_open).of(argument))
            has_failed[rows] |= (failed := verdicts.kind == ERROR)
            is_open[rows] = failed | ((verdicts.real != 0) != decisive)
        return booleans(is_open != decisive, ~(is_open & has_failed), failed=True)

    def _conditional(self, condition: Expression, then: Expression, otherwise: Expression) -> Cells:
        verdicts, parts = truth(self.of(condition)), []
        for value, branch in ((True, then), (False, otherwise)):
            chosen = (verdicts.kind != ERROR) & ((verdicts.real != 0) == value)
            parts.append((np.flatnonzero(chosen), self.where(chosen).of(branch)))
        return merged(len(self.table), parts)

    def _first_without_error(self, args: Sequence[Expression]) -> Cells:
        is_missing, parts = np.ones(len(self.table), np.bool_), []
        for argument in args:
            values = self.where(is_missing).of(argument)
            found = np.flatnonzero(values.kind != ERROR)
            rows = np.flatnonzero(is_missing)[found]
            parts.append((rows, values.take(found)))
            is_missing[rows] = False
        return merged(len(self.table), parts)

    def _blank(self, row: int, label: Term) -> Term | None:
        if (text := string_of(label)) is None:
            return None
        self.blank_mark[:] = self.blank_mark or [uuid4().hex]
        return blank(f"N{self.blank_mark[0]}r{row}t{self.context.terms.number(literal(text))}")

    def _filled(self, number: int) -> Column:
        return np.full(len(self.table), number)


def _parsed(results: Iterable[Term | None]) -> Cells:
    return parsed([each or NULL for each in results])
