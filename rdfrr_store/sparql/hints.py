"""What is known of a pattern's solutions before it is evaluated."""

from collections.abc import Container, Sequence

import numpy as np

from rdfrr_store.engine.rows import Index, distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.alike import same_values
from rdfrr_store.sparql.context import Hints
from rdfrr_store.sparql.fixed_order import sort_keys
from rdfrr_store.storage.dictionary import LITERAL, UNBOUND, Dictionary


class Computed(Table):
    """A hint of one variable, whose values match stored literals as constants would.

    A pattern that obeys it gives these terms in the place of those that they matched.
    """

    __slots__ = ()


def from_table(table: Table, variables: Container[str]) -> list[Table]:
    """What the rows so far say about these variables."""
    bound = [v for v in table.variables if v in variables and (table.column(v) != UNBOUND).all()]
    return [Table(tuple(bound), distinct(table.values(bound)))] if bound else []


def restricted(hints: Hints, variables: Container[str]) -> list[Table]:
    return [h.keep(variables) for h in hints if any(v in variables for v in h.variables)]


def as_computed(table: Table, hints: Sequence[Computed], terms: Dictionary) -> Table:
    """The rows of a pattern that could not be given these hints, as if it had obeyed them."""
    for variable, values in {hint.variables[0]: hint.rows[0] for hint in hints}.items():
        stored = table.column(variable)
        pairs = same_values(terms, np.append(values, UNBOUND), stored)
        owners, found = Index(pairs, (1,)).lookup(stored[None])
        order = np.lexsort((*sort_keys(found[:1], terms), owners))
        table = table.take(owners[order]).with_column(variable, found[0][order])
    return table


def in_both_spellings(hint: Table, terms: Dictionary) -> Table:
    """SPARQL joins "a" with "a"^^xsd:string, so the engine is to look for both."""
    if (rows := terms.fold_tags(hint.rows)) is not hint.rows:
        hint = Table(hint.variables, distinct(rows))
    for place in np.flatnonzero((terms.kinds(hint.rows) == LITERAL).any(axis=1)).tolist():
        others = hint.rows.compress(terms.are_strings(hint.rows[place]), axis=1)
        others[place] = terms.other_spellings(others[place])
        hint = Table(hint.variables, distinct(np.hstack((hint.rows, others))))
    return hint
