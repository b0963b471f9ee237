"""GROUP BY and the aggregate functions. They take room for the groups, and not for the rows."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, first_occurrences, first_of_each, group
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, Var, literal
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.expressions import cells, column
from rdfrr_store.sparql.joins import widened
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary
from rdfrr_store.syntax.sparql.algebra import Aggregate, Select
from rdfrr_store.values.arrays.cells import ERROR, Cells
from rdfrr_store.values.arrays.order import ranks
from rdfrr_store.values.arrays.sums import sums
from rdfrr_store.values.arrays.texts import spelling
from rdfrr_store.values.numbers import Number, integer, mean, to_term, total


def aggregated(chunks: Iterable[Table], query: Select, context: Context) -> Table:
    """One row for each group, with its keys and its aggregates."""
    keys = tuple(dict.fromkeys(key.variable for key in query.keys or ()))
    shown = [v for v in query.where.variables if not v.is_anonymous]
    groups = _Groups(len(keys), context.terms)
    folds = {name: _Fold(each, shown, context) for name, each in query.aggregates}
    for chunk in filter(None, chunks):
        for key in query.keys or ():
            if key.expression != key.variable:
                chunk = chunk.with_column(key.variable, column(key.expression, chunk, context))
        numbers = groups.numbers(widened(chunk, keys).rows)
        for fold in folds.values():
            fold.add(chunk, numbers, groups.count)
    result = Table(keys, groups.keys())
    for name, fold in folds.items():
        result = result.with_column(name, fold.results(groups.count))
    return result


class _Groups:
    """Numbered as they are met. Without keys there is one, even of no rows."""

    def __init__(self, width: int, terms: Dictionary) -> None:
        self.count = 0 if width else 1
        self._terms = terms
        self._known = RowSet(width + 1)
        self._keys = [np.empty((width, self.count), np.int64)]

    def numbers(self, rows: Rows) -> Column:
        if not len(rows):
            return np.zeros(rows.shape[1], np.int64)
        kinds, places = group(folded := self._terms.fold_strings(rows))
        numbers = np.full(kinds.shape[1], -1)
        owners, found = self._known.lookup(tuple(range(len(rows))), kinds)
        numbers[owners] = found[-1]
        new = np.flatnonzero(numbers < 0)
        numbers[new] = self.count + np.arange(len(new))
        self.count += len(new)
        meter().check_rows(self.count, len(rows))
        self._known = self._known.plus(np.vstack((kinds, numbers))[:, new])
        spelled = kinds if folded is rows else rows[:, first_of_each(places, kinds.shape[1])]
        self._keys.append(spelled[:, new])
        return numbers[places] if len(owners) or len(self._keys) > 2 else places

    def keys(self) -> Rows:
        return np.concatenate(self._keys, axis=1)


class _Fold:
    """One aggregate, in all groups."""

    def __init__(self, aggregate: Aggregate, shown: list[Var], context: Context) -> None:
        self._aggregate, self._shown, self._context = aggregate, shown, context
        self._seen: RowSet | None = None
        self._sizes = np.zeros(0, np.int64)
        self._chosen = np.zeros(0, np.int64)
        self._is_spoilt = np.zeros(0, np.bool_)
        self._sums: dict[int, Number] = {}
        self._texts: dict[int, list[str]] = defaultdict(list)
        self._size_of_texts = 0

    def add(self, chunk: Table, groups: Column, count: int) -> None:
        function, argument = self._aggregate.function, self._aggregate.argument
        context, values = self._context, None
        self._grow(count)
        if self._aggregate.distinct or (function == "COUNT" and isinstance(argument, Var)):
            given = (
                widened(chunk, self._shown).rows
                if argument is None
                else column(argument, chunk, context)[None]
            )
            if self._aggregate.distinct:
                kept = self._new(np.vstack((groups, context.terms.fold_strings(given))))
                given, groups = given.take(kept, axis=1), groups[kept]
            if argument is not None and function == "COUNT":
                groups = groups[given[0] != UNBOUND]
            elif argument is not None:
                values = context.terms.values.cells(given[0])
        elif argument is not None:
            values = cells(argument, chunk, context)
        if values is not None:
            is_error = values.kind == ERROR
            if function in ("SUM", "AVG") and not isinstance(argument, Var):
                self._is_spoilt[groups[is_error]] = True  # an error, and not a missing value
            if is_error.any():
                values, groups = values.take(np.flatnonzero(~is_error)), groups[~is_error]
            if len(groups) and function != "COUNT":
                self._add_values(values, groups)
        self._sizes += np.bincount(groups, minlength=count)

    def results(self, count: int) -> Column:
        self._grow(count)
        function, terms = self._aggregate.function, self._context.terms
        if function == "COUNT":
            sizes, places = np.unique(self._sizes, return_inverse=True)
            return terms.encode(list(map(integer, sizes.tolist())))[places]
        if function in ("MIN", "MAX", "SAMPLE"):
            return self._chosen
        found = terms.encode([self._result(*each) for each in enumerate(self._sizes.tolist())])
        return np.where(self._is_spoilt, UNBOUND, found)

    def _add_values(self, values: Cells, groups: Column) -> None:
        function = self._aggregate.function
        if function == "GROUP_CONCAT":
            texts = spelling(values)
            self._is_spoilt[groups[texts.kind == ERROR]] = True
            self._size_of_texts += sum(map(len, texts.text)) + 8 * len(groups)
            meter().check_memory(2 * self._size_of_texts, "the texts of GROUP_CONCAT")
            for number, text in zip(groups.tolist(), texts.text, strict=True):
                self._texts[number].append(text)
        elif function in ("SUM", "AVG"):
            self._is_spoilt[groups[~values.are_numbers]] = True
            rows = np.flatnonzero(values.are_numbers)
            (present,), places = group(groups[rows][None])
            found = sums(values.take(rows), places, len(present))
            for number, part in zip(present.tolist(), found, strict=True):
                before = self._sums.get(number)
                self._sums[number] = total([before, part]) if before else part
        else:
            self._choose(values, groups)

    def _choose(self, values: Cells, groups: Column) -> None:
        stored = self._context.terms.values
        present, rows = self._best(values, groups)
        new, old = stored.numbers(values.take(rows)), self._chosen[present]
        if len(rivals := np.flatnonzero(old != UNBOUND)):
            both = np.concatenate((old[rivals], new[rivals]))
            new[rivals] = both[self._best(stored.cells(both), np.tile(rivals, 2))[1]]
        self._chosen[present] = new

    def _best(self, values: Cells, groups: Column) -> tuple[Column, Column]:
        """The groups that occur, and for each its first row that no other beats."""
        (present,), places = group(groups[None])
        rows = np.arange(len(groups))
        if self._aggregate.function != "SAMPLE":
            order = ranks(values) * (1 if self._aggregate.function == "MIN" else -1)
            least = np.full(len(present), np.inf)
            np.minimum.at(least, places, order)
            rows = np.flatnonzero(order == least[places])
        return present, rows[first_of_each(places[rows], len(present))]

    def _result(self, number: int, size: int) -> Term:
        gauge, separator = meter(), self._aggregate.separator
        gauge.check_time()
        if self._aggregate.function == "GROUP_CONCAT":
            texts = self._texts.pop(number, [])
            gauge.count_text(sum(map(len, texts)) + len(separator) * len(texts))
            return literal(separator.join(texts))
        if number not in self._sums:
            return integer(0)
        whole = self._sums[number]
        return mean(whole, size) if self._aggregate.function == "AVG" else to_term(whole)

    def _new(self, rows: Rows) -> Column:
        kept = first_occurrences(rows)
        if self._seen:
            kept = kept[~self._seen.has(rows.take(kept, axis=1))]
        self._seen = (self._seen or RowSet(len(rows))).plus(rows.take(kept, axis=1))
        meter().check_rows(len(self._seen), len(rows))
        return kept

    def _grow(self, count: int) -> None:
        if more := count - len(self._sizes):
            self._sizes = np.append(self._sizes, np.zeros(more, np.int64))
            self._chosen = np.append(self._chosen, np.full(more, UNBOUND))
            self._is_spoilt = np.append(self._is_spoilt, np.zeros(more, np.bool_))
