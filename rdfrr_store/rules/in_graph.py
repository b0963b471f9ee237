"""Rules that are part of a graph: N3 formulas joined by `=>`, and SWRL."""

from collections.abc import Callable, Iterable
from functools import cache

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Rule
from rdfrr_store.logic.terms import Quad, Term, is_formula
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, XSD
from rdfrr_store.rules.n3.statements import text_of
from rdfrr_store.rules.n3.stored_formulas import node_of
from rdfrr_store.rules.n3.uncalled import may_name_a_builtin
from rdfrr_store.storage.quads import Quads, Scope
from rdfrr_store.storage.source import Source, TriplePattern
from rdfrr_store.syntax.n3.grammar import RULE_PREDICATES, Statement

_SWRL = "<http://www.w3.org/2003/11/swrl#"
_IMP = f"{_SWRL}Imp>"
_SPELL_SWRL = (
    *(_SWRL, "<http://swrl.stanford.edu/", RDF.first, RDF.rest, RDF.langRange),
    *(OWL[""][:-1], XSD[""][:-1]),
)
_IN_THE_GRAPH = "a rule in the graph"
_HOW_TO_GO_ON = (
    "correct the rule, remove it, or give it swrla:isRuleEnabled false; "
    'until then the graph can be asked only with entailment="none"'
)

_HOW_TO_GO_ON_IN_N3 = (
    'remove the rule, or load a corrected file; until then ask with entailment="none"'
)

_has_met_swrl = False
"""Until a graph has a rule, only a new swrl:Imp can matter, and a write to a list costs nothing."""


def bears_on_rules(quad: Quad) -> bool:
    """Whether writing this quad can change what `rules_in_graph` gives, or what is warned of."""
    _, predicate, object_, graph = quad
    if predicate in RULE_PREDICATES or is_formula(graph) or object_ == _IMP:
        return True
    if may_name_a_builtin(quad):
        return True
    if not _has_met_swrl or predicate in (OWL.sameAs, OWL.differentFrom):
        return False
    if predicate == TYPE:
        return object_.startswith(_SWRL) or object_ in (RDFS.Datatype, OWL.DataRange)
    return predicate.startswith(_SPELL_SWRL)


def rules_in_graph(quads: Quads, scope: Scope) -> list[Rule]:
    own = Source(quads.handle, scope)  # an endpoint has no formula
    arrows = (own.count((None, arrow, None), 1) for arrow in RULE_PREDICATES)
    n3_rules = _n3_rules(quads, scope) if any(arrows) and quads.has_formulas() else []
    imps = quads.match((None, TYPE, _IMP), scope)
    return n3_rules + (_swrl_rules({quad[0] for quad in imps}, quads, scope) if imps else [])


def graphs_of_rules(quads: Quads, scope: Scope) -> dict[Rule, Term]:
    """The same rules, each with the graph that has its arrow or calls it a swrl:Imp."""
    marks = [*((None, arrow, None) for arrow in RULE_PREDICATES), (None, TYPE, _IMP)]
    found: dict[Rule, Term] = {}
    arrows = map(Source(quads.handle, scope).match, marks[:-1])  # an endpoint has no formula
    for graph in sorted({q[3] for each in (*arrows, quads.match(marks[-1], scope)) for q in each}):
        own = frozenset([graph])
        imps = {quad[0] for quad in quads.match(marks[-1], own)}
        swrl_rules = _swrl_rules(imps, quads, scope) if imps else []
        found |= dict.fromkeys(_n3_rules(quads, own) + swrl_rules, graph)
    return found


def graphs_with_rules(
    match: Callable[[TriplePattern], Iterable[Quad]], ontology: Source
) -> set[Term]:
    """Those of the graphs that `match` reads, that may have other rules than the ontology alone."""
    patterns: list[TriplePattern] = [
        *((None, arrow, None) for arrow in RULE_PREDICATES),
        (None, TYPE, _IMP),
    ]
    if ontology.count(patterns[-1], 1):  # any graph can add to the spelling of those
        patterns = [(None, None, None)]
    return {quad[3] for each in patterns for quad in match(each) if bears_on_rules(quad)}


def check_n3_rule(statement: Statement, source: str, line: int) -> None:
    from rdfrr_store.rules.n3.read import translate  # most programs never need it

    translate(statement, source, line).refusing_ignored()


def _swrl_rules(imps: set[Term], quads: Quads, scope: Scope) -> list[Rule]:
    from rdfrr_store.rules.swrl.translate import translate  # its builtins are slow to import

    global _has_met_swrl
    _has_met_swrl = True

    @cache
    def describe(node: Term) -> dict[Term, list[Term]]:
        return dict(multimap(sorted({q[1:3] for q in quads.match((node, None, None), scope)})))

    def pointing_at(node: Term) -> list[Term]:
        return [quad[1] for quad in quads.match((None, None, node), scope)]

    try:
        return translate(sorted(imps), describe, "SWRL in the graph", pointing_at)
    except ParseError as error:
        raise ParseError(f"{error.reason}; {_HOW_TO_GO_ON}", error.source) from None


def _n3_rules(quads: Quads, scope: Scope) -> list[Rule]:
    from rdfrr_store.rules.n3.read import translate_either_way

    statements = (
        (node_of(left, quads), arrow, node_of(right, quads))
        for arrow in RULE_PREDICATES
        for left, _, right, _ in quads.match((None, arrow, None), scope)
        if is_formula(left) or is_formula(right)
    )
    rules: list[Rule] = []
    for statement in statements:
        try:
            rules += translate_either_way(statement, _IN_THE_GRAPH).warning_of_ignored().rules
        except ParseError as error:
            reason = f"{error.reason}; {_HOW_TO_GO_ON_IN_N3}. It is {text_of(statement)[:400]}"
            raise ParseError(reason, _IN_THE_GRAPH) from None
    return rules
