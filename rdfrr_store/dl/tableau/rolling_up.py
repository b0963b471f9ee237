"""A rule whose conditions form a tree, as an axiom about the individuals in the graph.

    ?x a :A, ?x :p ?y, ?y a :B -> ?x a :C    =>    O ⊓ A ⊓ ∃p.(O ⊓ B) ⊑ C

O has those individuals and no others, which makes the rule DL-safe. As an axiom it also works by
cases, where no one of its conditions is certain.
"""

from collections import defaultdict

from rdfrr_store.dl.tableau.axioms import Axiom, Inclusion, Member
from rdfrr_store.dl.tableau.class_reader import Expressions
from rdfrr_store.dl.tableau.concepts import BOTTOM, Concept, Role
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom, View
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import is_standard


def rolled_up(clause: Clause, expressions: Expressions) -> Axiom | None:
    """None if it has a builtin, a negation or a cycle, or concludes more than memberships."""
    concepts, size = expressions.concepts, len(clause.antecedent)
    atoms = clause.atoms
    if len(atoms) < size + len(clause.consequent) or not atoms or not all(map(_is_plain, atoms)):
        return None
    labels: dict[Term, list[Concept]] = defaultdict(list)
    edges: dict[Term, list[tuple[Role, Term]]] = defaultdict(list)
    for number, held in enumerate(atoms):
        subject, predicate, object_ = held.triple
        if held.relation.cls:
            labels[subject].append(expressions.concept(object_) ^ (number >= size))
        elif number >= size:
            return None
        else:
            edges[subject].append((expressions.role(predicate), object_))
            edges[object_].append((expressions.role(predicate) ^ 1, subject))
    root = atoms[-1].args[0]
    order = reachable([root], lambda term: [other for _, other in edges[term]])
    if {*labels, *edges} != set(order) or sum(map(len, edges.values())) != 2 * len(order) - 2:
        return None
    violated: dict[Term, Concept] = {}
    for term in reversed(order):
        own = concepts.individual if isinstance(term, Var) else concepts.just(term)
        below = (concepts.some(r, violated[other]) for r, other in edges[term] if other in violated)
        violated[term] = concepts.both((own, *labels[term], *below))
    names = (Member(t, concepts.individual) for t in order if t[0] != "?" and not is_literal(t))
    return Axiom((), (Inclusion(violated[root], BOTTOM), *names), clause.origin)


def _is_plain(held: Atom) -> bool:
    view, predicate, cls = held.relation
    return view is View.ENTAILED and predicate is not None and not is_standard(cls or predicate)
