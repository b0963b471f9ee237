"""GROUP BY and the aggregate functions."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rdfrr_store.engine.rows import Column, Rows, first_occurrences, first_of_each, group
from rdfrr_store.engine.table import Table
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import NULL, Term, Var, is_iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.expressions import column
from rdfrr_store.sparql.ordering import ranks
from rdfrr_store.storage.dictionary import UNBOUND, Dictionary
from rdfrr_store.syntax.sparql.algebra import Aggregate, Select
from rdfrr_store.values.numbers import Number, mean, number_of, to_term, total


def aggregated(table: Table, query: Select, context: Context) -> Table:
    """One row for each group, with its keys and its aggregates."""
    for key in query.keys or ():
        table = table.with_column(key.variable, column(key.expression, table, context))
    keys = tuple(dict.fromkeys(key.variable for key in query.keys or ()))
    kinds, groups = group(context.terms.fold_strings(table.values(keys)))
    if keys:
        result = table.project(keys).take(first_of_each(groups, kinds.shape[1]))
    else:
        result = Table.unit()  # one group, even of no rows
    for variable, aggregate in query.aggregates:
        if aggregate.argument is None:
            cells = table.values([v for v in table.variables if not v.is_anonymous])
        else:
            cells = column(aggregate.argument, table, context)[None]
        values = _aggregate(aggregate, cells, groups, len(result), context.terms)
        if aggregate.function in ("SUM", "AVG") and not isinstance(aggregate.argument, Var):
            values[groups[cells[0] == UNBOUND]] = UNBOUND  # an error, and not a missing value
        result = result.with_column(variable, values)
    return result


def _aggregate(
    aggregate: Aggregate, cells: Rows, groups: Column, count: int, terms: Dictionary
) -> Column:
    if aggregate.distinct:
        kept = first_occurrences(np.vstack((groups, terms.fold_strings(cells))))
        cells, groups = cells.take(kept, axis=1), groups[kept]
    function = aggregate.function
    if aggregate.argument is not None and function in ("COUNT", "MIN", "MAX", "SAMPLE"):
        bound = cells[0] != UNBOUND
        cells, groups = cells.compress(bound, axis=1), groups[bound]
    if function == "COUNT":
        sizes, places = np.unique(np.bincount(groups, minlength=count), return_inverse=True)
        return terms.encode([literal(str(size), XSD.integer) for size in sizes.tolist()])[places]
    if function in ("MIN", "MAX"):
        order = (ranks(cells[0], terms) * (1 if function == "MIN" else -1)).argsort(kind="stable")
        cells, groups = cells.take(order, axis=1), groups[order]
    if function in ("MIN", "MAX", "SAMPLE"):
        return np.append(cells[0], UNBOUND)[first_of_each(groups, count)]
    folds: dict[str, Callable[[Sequence[Term]], Term | None]] = {
        "SUM": partial(_of_numbers, lambda numbers: to_term(total(numbers))),
        "AVG": partial(_of_numbers, mean),
        "GROUP_CONCAT": partial(_concatenated, aggregate.separator),
    }
    members = terms.decode(cells[0][groups.argsort(kind="stable")])
    ends = np.bincount(groups, minlength=count).cumsum().tolist()
    results = (
        folds[function](members[start:end]) for start, end in zip([0, *ends], ends, strict=False)
    )
    return np.array([terms.number(each) if each else UNBOUND for each in results], np.int64)


def _of_numbers(
    fold: Callable[[Sequence[Number]], Term | None], members: Sequence[Term]
) -> Term | None:
    """An unbound member is passed over; one that is no number spoils the result."""
    numbers = [number_of(term) for term in members if term != NULL]
    return None if None in numbers else fold([number for number in numbers if number])


def _concatenated(separator: str, members: Sequence[Term]) -> Term | None:
    gauge, texts = meter(), []
    gauge.check_time()
    gauge.count_text(sum(map(len, members)) + len(separator) * len(members))
    for term in members:
        if is_literal(term) or is_iri(term):
            texts.append(literal_parts(term).text if is_literal(term) else term[1:-1])
        elif term != NULL:
            return None
    return literal(separator.join(texts))
