"""EXISTS. The pattern is evaluated once for all rows, and only until each has a match."""

import numpy as np

from rdfrr_store.engine.rows import Column, Index, Mask, group
from rdfrr_store.engine.table import Table
from rdfrr_store.sparql.context import Context, Demand
from rdfrr_store.sparql.joins import by_boundness
from rdfrr_store.syntax.sparql.algebra import Exists, Group


def has_match(exists: Exists, table: Table, context: Context) -> Mask:
    found = np.zeros(len(table), np.bool_)
    shared = table.project(v for v in table.variables if v in exists.mentioned)
    for mask, numbers in by_boundness(shared.rows):
        bound = tuple(v for v, is_bound in zip(shared.variables, mask, strict=True) if is_bound)
        rows, places = group(shared.values(bound).take(numbers, axis=1))
        found[numbers] = _matched(exists.group, Table(bound, rows), context)[places]
    return found


def _matched(pattern: Group, outer: Table, context: Context) -> Mask:
    fold, width = context.terms.fold_strings, len(outer.variables)
    kinds, places = group(fold(outer.rows))
    index = Index(np.vstack((kinds, np.arange(kinds.shape[1]))), tuple(range(width)))
    is_found = np.zeros(kinds.shape[1], np.bool_)

    def owners(table: Table) -> tuple[Column, Column]:
        rows, found = index.lookup(fold(table.values(outer.variables)))
        return rows, found[-1]

    def is_settled(table: Table) -> Mask:
        settled, (rows, extended) = np.zeros(len(table), np.bool_), owners(table)
        settled[rows] = is_found[extended]
        return settled

    unused = frozenset(pattern.variables).difference(outer.variables)
    inside = context.but(outer=outer, demand=Demand.ANY, is_settled=is_settled, unused=unused)
    for chunk in context.evaluate(pattern, inside, ()):
        is_found[owners(chunk)[1]] = True
        if is_found.all():
            break
    matched: Mask = is_found[places]
    return matched
