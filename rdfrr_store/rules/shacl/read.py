"""A shapes graph as a rule set: its rules, and as facts the triples that spell no shape."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from functools import cache, partial
from itertools import chain

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Atom, Listing, Rule, Values, atom
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import SH, SWRL, TYPE
from rdfrr_store.memory import collecting_seldom
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.rules.descriptions import Descriptions, read_described, triples_in
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.shacl.algebra import THIS
from rdfrr_store.rules.shacl.graph import ShapesGraph
from rdfrr_store.rules.shacl.ordering import in_order
from rdfrr_store.rules.shacl.regimes import INSTANCE_RULES, adapted, instance_of
from rdfrr_store.rules.shacl.unapplied import marked_rules
from rdfrr_store.rules.shacl.written import Label, Written, warn_of_loose_rules, written_rules
from rdfrr_store.storage.rule_set import RuleSet

_MANY_LABELS = 100
_MANY_FACTS = 2_000
_CLASS, _VALUE = Var("?class"), Var("?value")


@collecting_seldom()
def read(rule_set: RuleSet) -> Read:
    source, text = rule_set.source, rule_set.text
    (described, terms, scope), prefixes = read_described(text, source, rule_set.base, rule_set.name)
    shapes = ShapesGraph(described, prefixes, rule_set.base)
    found = list(written_rules(shapes, source, scope))
    warn_of_loose_rules(shapes, source)
    if not found and not any(shapes.pairs(SH.rule)):
        warnings.warn(f"{source} has no sh:rule; shapes are not validated", RdfrrWarning, 1)
    written = [each for each in found if isinstance(each, Written)]
    written += _labelling([each for each in found if isinstance(each, Label)], shapes, source)
    facts = _facts(described, [rule for each in written for rule in each.rules])
    rules = list(dict.fromkeys(in_order(written, facts)))
    stated, marks = _stating(facts, source), cache(partial(_marks, rule_set))
    plain, shorter = (adapted(rules, each) + stated for each in (False, True))
    return Read(plain, prefixes, shacl_rules=marks, with_subclasses=shorter, spelled_with=terms)


def _marks(rule_set: RuleSet) -> list[Hashable]:
    """It reads the text again, so that the shapes need not be kept."""
    described, _ = read_described(rule_set.text, rule_set.source, rule_set.base, rule_set.name)
    return [mark for _, mark in marked_rules(ShapesGraph(described.nodes, {}, None).pairs)]


def _labelling(labels: Sequence[Label], shapes: ShapesGraph, source: str) -> Iterator[Written]:
    """Many for one property are one rule over a table."""
    for (predicate, order), alike in multimap(((e.predicate, e.order), e) for e in labels).items():
        if len(alike) < _MANY_LABELS:
            yield from (each.written for each in alike)
            continue
        table = Values(Listing([(each.cls, each.value) for each in alike]), (_CLASS, _VALUE))
        origin = f"{source}, the class's rule for {shapes.name(predicate)}"
        rule = Rule(atom(THIS, predicate, _VALUE), (instance_of(THIS, _CLASS), table), origin)
        yield Written([rule, *INSTANCE_RULES], order)


def _facts(described: Descriptions, rules: Sequence[Rule]) -> Descriptions:
    """The shapes are left out, unless a rule reads them: by their classes, or in full."""
    atoms = (each for rule in rules for each in rule.body if isinstance(each, Atom))
    patterns = [(each.relation.predicate, (each.relation.cls, *each.args)) for each in atoms]
    if any(predicate and predicate in SH for predicate, _ in patterns):
        return described
    named = {term for _, terms in patterns for term in terms}

    own = {each for each in set(chain.from_iterable(described.values())) if each in SH}

    links = [
        (s, p, o) for s, said in described.items() for p in said for o in said[p] if o[0] == "_"
    ]
    inner = multimap((node, part) for node, _, part in links)
    spelling = set(reachable([part for _, p, part in links if p in own], inner.get))

    def plain(stated: dict[Term, list[Term]]) -> dict[Term, list[Term]]:
        kept = {p: values for p, values in stated.items() if p not in own}
        return kept | {TYPE: [c for c in stated.get(TYPE, ()) if c not in SH or c in named]}

    return {node: plain(stated) for node, stated in described.items() if node not in spelling}


def _stating(facts: Descriptions, source: str) -> list[Rule]:
    """Many are one rule over a table."""
    rows = list(triples_in(facts))
    if len(rows) < _MANY_FACTS or any(SWRL.Imp in each.get(TYPE, ()) for each in facts.values()):
        from rdfrr_store.rules.swrl.read import rules_and_facts  # its builtins are slow to import

        return rules_and_facts(facts, source)
    return [Rule(atom(X, P, Y), (Values(Listing(rows), (X, P, Y)),), source)]
