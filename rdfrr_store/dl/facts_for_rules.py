"""What the rule engine has to be told: equalities and edges that only the tableau finds, and the
members of classes that a rule asks for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.islands import Island
from rdfrr_store.dl.tableau.axioms import Edge, Member
from rdfrr_store.dl.tableau.concepts import Concepts, Role
from rdfrr_store.dl.tableau.data_ranges import few_values
from rdfrr_store.dl.tableau.evaluation import Paths
from rdfrr_store.dl.tableau.graph import Node
from rdfrr_store.dl.vocabulary import among
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Atom, atom
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.compiled import X, Y
from rdfrr_store.values.facets import owl_value
from rdfrr_store.values.members import literal_of

_SAME = -1
"""In the place of a role: owl:sameAs."""


def surplus(decider: Decider) -> list[Triple]:
    return [*_reflexive(decider), *_relations(decider), *_memberships(decider)]


def unknown_to_rules(decider: Decider, triples: Iterable[Triple]) -> Iterator[Triple]:
    """A value is known in any spelling."""
    for predicate, pairs in multimap((p, (s, o)) for s, p, o in dict.fromkeys(triples)).items():
        rows = decider.base.ask([among(X, dict(pairs)), atom(X, predicate, Y)], (X, Y))
        known = {(s, owl_value(o) or o) for s, o in rows}
        yield from ((s, predicate, o) for s, o in pairs if (s, owl_value(o) or o) not in known)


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
    """Unless the axioms add edges, a model has none between roots but the stated ones, and those
    that come of merging a node into a root. Then any edge of one root may be certain of another,
    so all of them are read.
    """
    terminology, concepts = decider.terminology, decider.concepts
    if decider.beyond.adds_edges:
        changed = list(decider.individuals)
    elif decider.beyond.counted:
        islands = decider.islands().around(decider.islands().linked(decider.beyond.counted))
        merging = (each for each in islands if decider.models(each).first.graph.merges_into_roots)
        changed = [name for island in merging for name in island.individuals]
    else:
        return []
    islands = decider.islands(decider.beyond.steps).around(changed)
    roots = [root for each in islands for root in decider.models(each).first.graph.roots.values()]
    decider.is_checked |= decider.beyond.adds_edges
    if any(root.survivor()[1] for root in roots):  # who is who depends on a choice
        islands = decider.islands(map(concepts.role, decider.predicates())).around(changed)
    names = {
        r: name for name, r in concepts.roles.items() if is_iri(name) and not is_standard(name)
    }
    by_step = multimap((s, r) for r in names for s in terminology.tbox.roles.steps_of(r))
    possible = {
        (subject, names.get(role, OWL.sameAs), object_): (island, role)
        for island in islands
        for subject, role, object_ in _between_roots(decider, island, by_step)
    }
    goals: dict[Island, dict[Member, Triple]] = defaultdict(dict)
    for triple in unknown_to_rules(decider, possible):
        (island, role), end = possible[triple], concepts.just(triple[2])
        goals[island][Member(triple[0], end if role == _SAME else concepts.some(role, end))] = (
            triple
        )
    return sorted(own[e] for island, own in goals.items() for e in island.models.entailed(own))


def _reflexive(decider: Decider) -> Iterator[Triple]:
    roles, reflexive = decider.concepts.roles, decider.beyond.reflexive
    for name in (name for name, role in roles.items() if role in reflexive and is_iri(name)):
        yield from unknown_to_rules(decider, ((each, name, each) for each in decider.individuals))


def _between_roots(
    decider: Decider, island: Island, by_step: Mapping[Role, list[Role]]
) -> Iterator[Edge]:
    """`by_step` has the roles that an edge can be a step of."""
    model, loops = decider.models(island).first, decider.beyond.loops
    nodes = {name: root.survivor()[0] for name in island.individuals if (root := model.root(name))}
    names, paths = multimap((node, name) for name, node in nodes.items()), Paths(model)
    for subject, node in nodes.items():
        meter().check_time()
        yield from (Edge(subject, _SAME, other) for other in names[node] if other != subject)
        for role in {role for step in node.neighbours for role in by_step.get(step, ())}:
            for end in paths.ends(node, role):
                terms = names.get(end) or _literals(decider.concepts, end)
                yield from (
                    Edge(subject, role, e) for e in terms if e != subject or role not in loops
                )


def _literals(concepts: Concepts, node: Node) -> list[Term]:
    """If the node can have only one value."""
    if node.seed in concepts.nominals and not node.parent:
        return list(filter(is_literal, [concepts.nominals[node.seed]]))
    values = [node.value] if node.value else few_values(concepts, node.open, 2)
    return list(filter(None, (concepts.literals.get(v) or literal_of(v) for v in values or ())))
