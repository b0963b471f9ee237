"""What the rule engine has to be told: equalities and edges that only the tableau finds, and the
members of classes that a rule asks for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.tableau.axioms import Member
from rdfrr_store.dl.tableau.concepts import Role
from rdfrr_store.dl.tableau.graph import Node
from rdfrr_store.dl.tableau.search import Tableau
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Atom, Listing, Values, atom
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.compiled import X, Y


def surplus(decider: Decider) -> list[Triple]:
    return [*_relations(decider), *_memberships(decider)]


def unknown_to_rules(decider: Decider, triples: Iterable[Triple]) -> Iterator[Triple]:
    for predicate, pairs in multimap((p, (s, o)) for s, p, o in dict.fromkeys(triples)).items():
        listed = Values(Listing(pairs), (X, Y))
        known = set(decider.base.ask([listed, atom(X, predicate, Y)], (X, Y)))
        yield from ((s, predicate, o) for s, o in pairs if (s, o) not in known)


def _memberships(decider: Decider) -> Iterator[Triple]:
    terminology = decider.terminology
    conditions = (each for rule in terminology.readers for each in rule.antecedent)
    read = (terminology.read_by(each) for each in conditions if isinstance(each, Atom))
    for cls in {cls: None for classes in read for cls in classes}:
        concept = terminology.reading.expressions.concept(cls)
        everyone = (
            decider.individuals if decider.is_universal(concept) else decider.described(concept)
        )
        known = {x for (x,) in decider.base.ask([atom(X, TYPE, cls)], (X,))}
        goals = [Member(each, concept) for each in everyone if each not in known]
        yield from ((goal.individual, TYPE, cls) for goal in sorted(decider.members(goals)))


def _relations(decider: Decider) -> list[Triple]:
    """A model has no edge between roots but the stated ones, unless it merged a node into a root.

    Where it did, any edge of a merged root may be certain of another, so all of them are read.
    """
    terminology, concepts = decider.terminology, decider.concepts
    seeds = decider.islands().linked(terminology.counted) if terminology.counted else []
    seeds = list(decider.individuals) if terminology.has_loops else seeds
    models = {island: decider.model(island) for island in decider.islands().around(seeds)}
    changed = [i for i, m in models.items() if m.graph.merges_into_roots or terminology.has_loops]
    if not changed:
        return []
    has_unsure_equalities = any(
        root.survivor()[1] for island in changed for root in models[island].roots.values()
    )
    roles = _every_role(decider) if has_unsure_equalities else []
    islands = decider.islands(roles).around(
        each for island in changed for each in island.individuals
    )
    possible = (triple for island in islands for triple in _between_roots(decider.model(island)))
    just, goals = terminology.reading.expressions.just, {}
    for subject, predicate, object_ in unknown_to_rules(decider, possible):
        is_edge = predicate != OWL.sameAs
        concept = (
            concepts.some(concepts.role(predicate), just(object_)) if is_edge else just(object_)
        )
        goals[Member(subject, concept)] = subject, predicate, object_
    return [goals[each] for each in sorted(decider.members(goals, roles))]


def _every_role(decider: Decider) -> list[Role]:
    return [decider.concepts.role(name) for name in decider.predicates()]


def _between_roots(model: Tableau) -> Iterator[Triple]:
    tbox = model.graph.tbox
    nodes = {name: root.survivor()[0] for name, root in model.roots.items()}
    names: dict[Node, list[Term]] = defaultdict(list)
    for name, node in nodes.items():
        names[node].append(name)
    roles = {role: name for name, role in tbox.concepts.roles.items() if is_iri(name)}
    for subject, node in ((s, node) for s, node in nodes.items() if not is_literal(s)):
        same = (each for each in names[node] if each != subject and not is_literal(each))
        yield from ((subject, OWL.sameAs, other) for other in same)
        for role in roles.keys() & node.neighbours.keys():
            ends = node.along(role)
            for chain in tbox.transitive_below(role):
                ends += reachable(node.along(chain), partial(_along, chain))
            yield from ((subject, roles[role], o) for end in ends for o in names.get(end, ()))


def _along(role: Role, node: Node) -> list[Node]:
    """A way that leaves the roots comes back by the edge it left on, so one step off is enough."""
    return node.along(role) if node.depth < 2 else []
