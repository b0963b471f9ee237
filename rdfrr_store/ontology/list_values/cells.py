"""The rdf:first and rdf:rest of concluded lists, by which a query walks them."""

from collections.abc import Iterator, Mapping

from rdfrr_store.logic.lists import CELL_PREDICATES, CELLS, CELLS_ON_DEMAND, ListTerm
from rdfrr_store.logic.rules import Atom, Call, Rule, atom, variables
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import LIST, OWN
from rdfrr_store.ontology.list_values.patterns import Draft

_CELL, _FIRST, _REST = map(Var, ("?_:cell", "?_:first", "?_:rest"))


def is_shown(rule: Rule) -> bool:
    """Whether it concludes a cell of a list value."""
    if rule.head.relation.predicate not in CELL_PREDICATES:
        return False
    called = (each.builtin.name for each in rule.body if isinstance(each, Call))
    return isinstance(rule.head.args[0], ListTerm) or not {OWN.cells, OWN.cell}.isdisjoint(called)


def is_by_hand(rule: Rule) -> bool:
    """Whether it derives a cell that is a node like any other."""
    return (
        rule.head.relation.predicate in CELL_PREDICATES and bool(rule.body) and not is_shown(rule)
    )


def of_members(draft: Draft, rule: Rule) -> Iterator[Rule]:
    """For what the rule may have taken out of a list of the graph, as a value."""
    if not draft.head.is_triple or draft.head.is_cell:
        return
    nodes = variables(c for c in rule.body if isinstance(c, Atom) and c.relation.is_of_triples)
    scalars = [each.args[-1:] for each in rule.body if isinstance(each, Call) and _is_scalar(each)]
    for variable in variables([rule.head]):
        if variable in draft.head.args and variable not in nodes and (variable,) not in scalars:
            body = *rule.body, Call(CELLS, (variable, _CELL, _FIRST, _REST))
            for predicate, part in zip(CELL_PREDICATES, (_FIRST, _REST), strict=True):
                yield rule._replace(head=atom(_CELL, predicate, part), body=body)


def on_demand(rules: Mapping[Rule, Rule], is_needed: bool) -> dict[Rule, Rule]:
    """Where not all lists can be listed, any that is asked about gives its own cells."""
    if not (is_needed or any(rule.needs_demand and is_shown(rule) for rule in rules)):
        return dict(rules)
    kept = {rule: written for rule, written in rules.items() if not is_shown(rule)}
    return kept | {rule: rule for rule in CELLS_ON_DEMAND}


def _is_scalar(call: Call) -> bool:
    name = call.builtin.name
    return name == LIST.length or not (name in LIST or name in OWN)
