"""The named graphs that can entail a triple, without listing all those of an endpoint.

A graph entails a triple with `:tom` only if it mentions `:tom`, or a rule brings that term in. Then
it has to entail that rule's conditions, and so on. The terms found in this way are the *marks* of
the triple, and the endpoint is asked for the graphs that have one.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.lists import cells_of
from rdfrr_store.logic.rules import Atom, Rule, constants_in
from rdfrr_store.logic.terms import NULL, Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, XSD, is_standard
from rdfrr_store.values.datatypes import spellings, value_of

_SWRL_RULE = "<http://www.w3.org/2003/11/swrl#Imp>"
"""The rules in a graph may make any term."""
_ANY = None, None, None


def graphs_able_to_entail(
    options: Iterable[Sequence[Triple]], caches: Caches, regime: Regime
) -> list[Term]:
    """A match of each pattern of one of the options."""
    if not caches.quads.is_far:
        return caches.quads.named_graphs()
    common, marks = caches.reasoner(frozenset(), regime), {_SWRL_RULE}
    for triples in options:
        if common.completion or not (own := _marks(triples, common)):
            return caches.quads.named_graphs()
        marks.update(each for term in own for each in spellings(term) or ())
    return caches.quads.graphs_with(marks)


def _marks(triples: Sequence[Triple], common: Reasoner) -> Sequence[Term]:
    """`common` reasons over what every graph has. There are none if there is no telling."""
    for term in _telling(triples, common):
        if NULL not in (marks := reachable([term], partial(_behind, common))):
            return marks
    has_rules = common.written_rules or common.regime.axiomatic
    if has_rules or common.regime.entailment != "owl-rl" or common.facts.source.count(_ANY, 1):
        return ()
    # A graph without axioms entails only what it states.
    standard = next(_named(triples), None)
    return [standard, OWL.sameAs, *common.regime.kinds_of_axiom] if standard else ()


def _behind(common: Reasoner, term: Term) -> Iterator[Term]:
    """A term of each rule that can bring this one in, or `NULL` for a rule that has none."""
    for rule in (each for each in common.written_rules if _may_bring(each, term)):
        atoms = (each for each in rule.body if isinstance(each, Atom))
        yield next(_telling([a.triple for a in atoms if a.relation.is_of_triples], common), NULL)


def _telling(triples: Sequence[Triple], common: Reasoner) -> Iterator[Term]:
    """The terms that a graph cannot get from the ontology graphs or the standard vocabulary."""
    for term in _named(triples):
        is_given = is_standard(term) and common.regime.has_vocabulary
        if not is_given and not any(map(common.facts.source.has, spellings(term) or ())):
            yield term


def _named(triples: Sequence[Triple]) -> Iterator[Term]:
    """The IRIs and strings. Subjects are the rarest, and go first."""
    for term in (triple[place] for place in (0, 2, 1) for triple in triples):
        value = value_of(term) if is_literal(term) else None
        if is_iri(term) or (value and value.space == XSD.string):
            yield term


def _may_bring(rule: Rule, term: Term) -> bool:
    if rule.makes_values or rule.needs_demand:
        return True
    tests = (each for each in rule.body if not isinstance(each, Atom))
    named = [constant for each in (rule.head, *tests) for constant in constants_in(each)]
    members = (member for each in named for _, _, member in cells_of(each))
    return not set(spellings(term) or ()).isdisjoint([*named, *members])
