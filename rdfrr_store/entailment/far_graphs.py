"""The named graphs that can entail a triple, without listing all those of an endpoint."""

from collections.abc import Iterable

from rdfrr_store.entailment.caches import Caches
from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.rules import Atom, Rule, Values
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import is_standard


def graphs_able_to_entail(triples: Iterable[Triple], caches: Caches, regime: Regime) -> list[Term]:
    """A match of each of these patterns. A graph has to state an IRI that it cannot get from the
    rules, the ontology graphs or the standard vocabulary. Subjects are the rarest, and go first."""
    listed = list(triples) if caches.quads.is_far else []
    terms = [t[place] for place in (0, 2, 1) for t in listed if is_iri(t[place])]
    for term in (each for each in terms if not is_standard(each)):
        common = caches.reasoner(frozenset(), regime)
        patterns = (term, None, None), (None, term, None), (None, None, term)
        if not (
            common.completion
            or any(rule.makes_values or _names(rule, term) for rule in common.written_rules)
            or any(common.facts.source.count(each, 1) for each in patterns)
        ):
            return caches.quads.graphs_with(term)
    return caches.quads.named_graphs()


def _names(rule: Rule, term: Term) -> bool:
    """Whether the term can come from it."""
    listed = (row for each in rule.body if isinstance(each, Values) for row in each.listing.rows)
    given = (each.args for each in rule.body if not isinstance(each, Atom))
    return any(term in terms for terms in (rule.head.triple, *listed, *given))
