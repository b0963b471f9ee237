"""The certain answers to a connected subgraph. What the rules can answer goes first."""

from collections.abc import Sequence

import numpy as np

from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.query_classes import Question, split
from rdfrr_store.dl.triple_answers import answers, is_for_tableau
from rdfrr_store.engine.rows import concatenate, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import match
from rdfrr_store.entailment.visibility import visible, without_anonymous_classes
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Atom, atom, variables
from rdfrr_store.logic.terms import Term, Triple, blank
from rdfrr_store.rewrite.subgraphs import connected_subgraphs

AN_EXPRESSION = blank("expression-in-the-query")

_UNREAD = (
    "the query has a class expression with a variable that is neither a class nor a property, "
    "so it matches only the expressions in the graph"
)


def certain(
    decider: Decider, subgraph: Sequence[Atom], hints: Sequence[Table], exact: bool
) -> Table:
    questions, plain, is_unread = split(subgraph)
    if is_unread:
        meter().gaps[_UNREAD] = None
    questions += (Question(each.triple) for each in plain if is_for_tableau(each.triple, decider))
    closed = [each for each in plain if not is_for_tableau(each.triple, decider)]
    parts, table = connected_subgraphs(closed) if closed else [], Table.unit()
    while table and (parts or questions):
        joined = [p for p in parts if not set(variables(p)).isdisjoint(table.variables)]
        if joined or (parts and not (table.variables and questions)):
            part = (joined or parts)[0]
            parts.remove(part)
            found = match(decider.base, part, _restricted([table, *hints], variables(part)), exact)
        else:
            question = min(questions, key=lambda q: _unknowns(q, table))
            questions.remove(question)
            found = _asked(
                decider, question, _restricted([table, *hints], question.variables), exact
            )
        table = table.join(found.variables, RowSet.of(found.rows))
    filler = np.full(len(table), decider.base.terms.number(AN_EXPRESSION))
    for variable in (each for each in variables(subgraph) if each not in table.variables):
        table = table.with_column(variable, filler)
    return table.project(variables(subgraph))


def _asked(decider: Decider, question: Question, hints: Sequence[Table], exact: bool) -> Table:
    base, names = decider.base, question.variables
    first, pattern = base.equality.representative, atom(*question.triple)
    by_rules = Table.empty(names)
    if not question.spelling:
        by_rules = match(base, [pattern], hints, exact).project(names)
        if base.regime.axiomatic:
            by_rules = without_anonymous_classes(base, by_rules, pattern)
    given = max(hints, key=lambda hint: len(hint.variables), default=Table.unit())

    def rows_of(table: Table) -> list[tuple[Term, ...]]:
        return base.terms.decode_rows(distinct(base.equality.normalise(table.rows)))

    def renamed(triple: Triple) -> Triple:
        subject, predicate, object_ = (first.get(term, term) for term in triple)
        return subject, predicate, object_

    bindings = [dict[Term, Term](zip(given.variables, row, strict=True)) for row in rows_of(given)]
    question = Question(renamed(question.triple), tuple(map(renamed, question.spelling)))
    rows = list(answers(decider, question, bindings, set(rows_of(by_rules))))
    more = base.equality.expand(Table(names, base.terms.encode_rows(rows, len(names))), names)
    if more and not question.spelling:
        more = visible(base, more, pattern)
    return Table(names, distinct(concatenate([by_rules.rows, more.rows])))


def _restricted(tables: Sequence[Table], wanted: Sequence[Term]) -> list[Table]:
    return [kept for each in tables if (kept := each.keep(wanted)).variables]


def _unknowns(question: Question, table: Table) -> tuple[bool, int]:
    free = [each for each in question.variables if each not in table.variables]
    return len(free) == len(question.variables) > 0, len(free)
