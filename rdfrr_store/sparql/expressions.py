"""Expressions, a column at a time. An error is an unbound cell."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

import numpy as np

from rdfrr_store.engine.rows import Column, Mask, Rows, distinct, group
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Var, blank, literal
from rdfrr_store.logic.vocabulary import FALSE, TRUE, XSD
from rdfrr_store.sparql import custom_functions
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.joins import by_boundness, has_partner, widened
from rdfrr_store.storage.dictionary import BLANK, IRI, LITERAL, UNBOUND
from rdfrr_store.syntax.sparql.algebra import Apply, Arithmetic, Bind, Exists, Expression
from rdfrr_store.values.functions import CASTS, FUNCTIONS
from rdfrr_store.values.term_functions import NEW_EACH_TIME, iri_of, string_of, truth_of

_ROWS_AT_ONCE = 1 << 16
"""No other thread runs while a batch is decoded."""
_ROWS_FILTERED_AT_ONCE = 1 << 21
_KIND_TESTS = {"ISIRI": IRI, "ISBLANK": BLANK, "ISLITERAL": LITERAL}


def column(expression: Expression, table: Table, context: Context) -> Column:
    return _Evaluation(context, table, np.arange(len(table))).of(expression)


def passing(table: Table, filters: Sequence[Expression], context: Context) -> Column:
    """The numbers of the rows for which every filter is true."""
    passed = [np.empty(0, np.int64)]
    for start in range(0, len(table), _ROWS_FILTERED_AT_ONCE):
        meter().check_time()
        part = Table(table.variables, table.rows[:, start : start + _ROWS_FILTERED_AT_ONCE])
        rows = _Evaluation(context, part, np.arange(start, start + len(part)))
        for condition in filters:
            rows = rows.where(rows.truth(condition) == context.terms.number(TRUE))
        passed.append(rows.numbers)
    return np.concatenate(passed)


def extended(table: Table, binds: Iterable[Bind], context: Context) -> Table:
    """With a column for each bind. A variable that already has a value has to agree."""
    rows = _Evaluation(context, table, np.arange(len(table)))
    for bind in binds:
        values, old = rows.of(bind.expression), rows.of(bind.variable)
        merged = rows.table.with_column(bind.variable, np.where(old == UNBOUND, values, old))
        rows = replace(rows, table=merged).where(
            (old == UNBOUND) | (values == UNBOUND) | (old == values)
        )
    return rows.table


@dataclass(frozen=True)
class _Evaluation:
    context: Context
    table: Table
    numbers: Column
    """The position of each row in the table that the evaluation began with."""
    blank_mark: str = field(default_factory=lambda: uuid4().hex)

    def where(self, mask: Mask) -> "_Evaluation":
        if mask.all():
            return self
        return replace(self, table=self.table.where(mask), numbers=self.numbers[mask])

    def of(self, expression: Expression) -> Column:
        if not self.table:
            return np.empty(0, np.int64)
        match expression:
            case Var():
                return widened(self.table, [expression]).column(expression)
            case str():
                return self._constant(expression)
            case Exists():
                return self._boolean(self._exists(expression))
            case Apply("&&" | "||" as operator, args):
                return self._connected(args, FALSE if operator == "&&" else TRUE)
            case Apply("!", (argument,)):
                truth = self.truth(argument)
                return self._boolean(truth == self.context.terms.number(FALSE), truth)
            case Apply("BOUND", (variable,)):
                return self._boolean(self.of(variable) != UNBOUND)
            case Apply("IF", (condition, then, otherwise)):
                return self._conditional(condition, then, otherwise)
            case Apply("COALESCE", args):
                return self._first_without_error(args)
            case Apply("IN", (left, *choices)):
                return self._among(left, choices)
            case Arithmetic(first, steps):
                values = self.of(first)
                for symbol, operand in steps:
                    values = self._call(symbol, np.array((values, self.of(operand))))
                return values
            case Apply(function, args):
                columns = np.array([self.of(each) for each in args], np.int64)
                return self._call(function, columns.reshape(len(args), len(self.table)))

    def truth(self, expression: Expression) -> Column:
        values, number = self.of(expression), self.context.terms.number
        if ((values == number(TRUE)) | (values == number(FALSE)) | (values == UNBOUND)).all():
            return values
        return self._each(truth_of, values[None])

    def _call(self, function: str, args: Rows) -> Column:
        terms, context = self.context.terms, self.context
        if function in _KIND_TESTS:
            return self._boolean(terms.kinds(args[0]) == _KIND_TESTS[function], *args)
        if function == "SAMETERM":
            return self._boolean(np.equal(*terms.fold_strings(args)), *args)
        if function in ("=", "!="):
            return self._equality(function, args)
        if function == "IRI":
            return self._each(partial(iri_of, context.base), args)
        if function == "NOW":
            return self._constant(literal(context.now.isoformat(), XSD.dateTime))
        if function == "BNODE" and len(args):
            return self._encoded(map(self._blank, self.numbers.tolist(), terms.decode(args[0])))
        if function in NEW_EACH_TIME:
            return self._encoded(NEW_EACH_TIME[function]() for _ in range(len(self.table)))
        if function.endswith(">") and len(function) > 1 and function not in CASTS:
            return self._encoded(custom_functions.call(function, args, self.table, context))
        return self._each(FUNCTIONS[function], args)

    def _equality(self, operator: str, args: Rows) -> Column:
        """Only two literals can be equal without being the same term."""
        result = self._boolean((args[0] == args[1]) == (operator == "="), *args)
        by_value = (self.context.terms.kinds(args) == LITERAL).all(axis=0)
        if by_value.any():
            result[by_value] = self._each(FUNCTIONS[operator], args[:, by_value])
        return result

    def _among(self, left: Expression, choices: Sequence[Expression]) -> Column:
        iris = [each for each in choices if isinstance(each, str) and each.startswith("<")]
        if not choices or len(iris) < len(choices):
            return self._connected([Apply("=", (left, each)) for each in choices], TRUE)
        values = self.of(left)
        return self._boolean(np.isin(values, self.context.terms.encode(iris)), values)

    def _connected(self, args: Sequence[Expression], decisive: Term) -> Column:
        """`||` or `&&`: one decisive operand outweighs any error."""
        settled = self.context.terms.number(decisive)
        result = self._constant(TRUE if decisive == FALSE else FALSE)
        for argument in args:
            is_open = result != settled
            truth = self.where(is_open).truth(argument)
            result[is_open] = np.where(
                (truth == settled) | (truth == UNBOUND), truth, result[is_open]
            )
        return result

    def _conditional(
        self, condition: Expression, then: Expression, otherwise: Expression
    ) -> Column:
        truth, result = self.truth(condition), np.full(len(self.table), UNBOUND)
        for value, branch in ((TRUE, then), (FALSE, otherwise)):
            chosen = truth == self.context.terms.number(value)
            result[chosen] = self.where(chosen).of(branch)
        return result

    def _first_without_error(self, args: Sequence[Expression]) -> Column:
        result = np.full(len(self.table), UNBOUND)
        for argument in args:
            missing = result == UNBOUND
            result[missing] = self.where(missing).of(argument)
        return result

    def _exists(self, exists: Exists) -> Mask:
        """The pattern is evaluated once for all the rows that bind the same variables."""
        context, found = self.context, np.zeros(len(self.table), np.bool_)
        shared = self.table.project(v for v in self.table.variables if v in exists.mentioned)
        for mask, numbers in by_boundness(shared.rows):
            bound = [v for v, is_bound in zip(shared.variables, mask, strict=True) if is_bound]
            tested = shared.project(bound).take(numbers)
            inside = replace(context, outer=Table(tested.variables, distinct(tested.rows)))
            found[numbers] = has_partner(tested, inside.solutions(exists.group), context.terms)
        return found

    def _blank(self, row: int, label: Term) -> Term | None:
        text = string_of(label)
        number = self.context.terms.number
        return None if text is None else blank(f"N{self.blank_mark}r{row}t{number(literal(text))}")

    def _each(self, function: Callable[..., Term | None], args: Rows) -> Column:
        return self._batched(lambda rows: [function(*row) for row in rows], args)

    def _batched(
        self, function: Callable[[Sequence[Args]], Iterable[Term | None]], args: Rows
    ) -> Column:
        """Apply a function once to each distinct row of arguments that are all bound."""
        kinds, positions = group(args)
        usable = np.flatnonzero((kinds != UNBOUND).all(axis=0))
        results = np.full(kinds.shape[1], UNBOUND)
        for start in range(0, len(usable), _ROWS_AT_ONCE):
            meter().check_time()
            part = usable[start : start + _ROWS_AT_ONCE]
            results[part] = self._encoded(function(self.context.terms.decode_rows(kinds[:, part])))
        return results[positions]

    def _encoded(self, results: Iterable[Term | None]) -> Column:
        number = self.context.terms.number
        return np.array([number(each) if each else UNBOUND for each in results], np.int64)

    def _constant(self, term: Term) -> Column:
        return np.full(len(self.table), self.context.terms.number(term))

    def _boolean(self, holds: Mask, *operands: Column) -> Column:
        """True or false, or an error where one of the operands is."""
        number = self.context.terms.number
        result = np.where(holds, number(TRUE), number(FALSE))
        for operand in operands:
            result[operand == UNBOUND] = UNBOUND
        return result
