"""A document as a rule set: its SWRL rules, and its other triples as facts."""

from collections.abc import Iterator

from rdfrr_store.files.formats import SNIFFED, SWRL_TEXT
from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import Rule, atom
from rdfrr_store.logic.terms import Term, is_blank
from rdfrr_store.logic.vocabulary import RDF, SWRL, TYPE
from rdfrr_store.rules.descriptions import Descriptions, described_by, read_described, triples_in
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.swrl.text import text_triples
from rdfrr_store.rules.swrl.translate import translate
from rdfrr_store.storage.rule_set import RuleSet


def read(rule_set: RuleSet) -> Read:
    text, source = rule_set.text, rule_set.source
    if is_text := bool(SWRL_TEXT.match(text[:SNIFFED].encode(errors="replace"))):
        triples, prefixes = text_triples(rule_set)
        described = described_by(triples, (rule_set.name + text).encode(errors="surrogatepass"))
    else:
        described, prefixes = read_described(text, source, rule_set.base, rule_set.name)
    rules = rules_and_facts(described.nodes, source, is_text)
    return Read(rules, prefixes, spelled_with=described.standard_terms)


def rules_and_facts(described: Descriptions, source: str, is_text: bool = False) -> list[Rule]:
    imps = [node for node, stated in described.items() if SWRL.Imp in stated.get(TYPE, ())]
    predicates = multimap((o, p) for _, p, o in triples_in(described) if imps)
    pointing_at = None if is_text else predicates.__getitem__
    rules = translate(imps, lambda node: described.get(node, {}), source, pointing_at)
    spelling = _spelling(imps, described)
    facts = (each for each in triples_in(described) if each[0] not in spelling)
    return rules + [Rule(atom(*each), (), source) for each in facts]


def _spelling(imps: list[Term], described: Descriptions) -> set[Term]:
    """The nodes that spell rules. A class expression is not one: the ontology reasons with it."""

    def values(node: Term, predicate: Term) -> list[Term]:
        return described.get(node, {}).get(predicate, [])

    def parts(node: Term) -> Iterator[Term]:
        for link in (SWRL.body, SWRL.head, SWRL.arguments, RDF.rest):
            yield from values(node, link)
        for member in values(node, RDF.first):
            is_atom = any(each in SWRL for each in values(member, TYPE))
            if is_atom or (is_blank(member) and values(member, RDF.first)):
                yield member

    declared = {SWRL.Variable, SWRL.Builtin}
    names = (node for node in described if not declared.isdisjoint(values(node, TYPE)))
    return {*names, *reachable(imps, parts)} - {RDF.nil}
