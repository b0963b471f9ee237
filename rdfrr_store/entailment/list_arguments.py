"""Give a backward rule the list that a query spells for it, though no graph has that list.

?c :add ?sum, ?c rdf:first 1, ?c rdf:rest ?d, ?d rdf:first 2, ?d rdf:rest ()
    =>    list(1 2 ?c), list(2 ?d), ?c :add ?sum
"""

from collections.abc import Sequence

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.lists import CELL_PREDICATES, list_builtin
from rdfrr_store.logic.rules import Atom, Call, Condition, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.ontology.list_values.patterns import Goal, chains


def with_list_arguments(
    reasoner: Reasoner, subgraph: Sequence[Atom]
) -> tuple[Sequence[Atom], list[Condition]]:
    """The triple patterns that are left, and the conditions that stand for the others."""
    if not any(each.relation.predicate in CELL_PREDICATES for each in subgraph):
        return subgraph, []
    asked = [each for each in subgraph if reasoner.lists.takes_lists(each.relation)]
    left, lists = chains(list(map(Goal.of, subgraph)), (arg for a in asked for arg in a.args))
    calls: list[Condition] = [
        Call(list_builtin(len(members)), (*members, cell)) for cell, members in lists.items()
    ]
    atoms = []
    for number, each in enumerate(a for a in subgraph if Goal.of(a) in left):
        triple: list[Term] = list(each.triple)
        for position in (0, 2):
            if triple[position] in lists and reasoner.lists.meets_nodes:
                node = Var(f"?_:node{number}_{position}")
                calls.append(Call(reasoner.lists.graph.builtin, (node, triple[position])))
                triple[position] = node
        atoms.append(atom(triple[0], triple[1], triple[2], each.relation.view))
    return atoms, calls
