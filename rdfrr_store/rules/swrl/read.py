"""A document as a rule set: its SWRL rules, and its other triples as facts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import chain

from pyoxigraph import RdfFormat

from rdfrr_store.files.documents import Document, Reading
from rdfrr_store.files.formats import SNIFFED, SWRL_TEXT, guess_format
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Rule, atom
from rdfrr_store.logic.terms import Term, Triple, blank, is_blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, RDF, SWRL, TYPE
from rdfrr_store.ontology.padding import MAY_BE_PADDED, unpadded
from rdfrr_store.rules.parsed import Read
from rdfrr_store.rules.swrl.text import text_triples
from rdfrr_store.rules.swrl.translate import translate
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.storage.spelling import triples_of

_Descriptions = dict[Term, dict[Term, list[Term]]]


def read(rule_set: RuleSet) -> Read:
    text, source = rule_set.text, rule_set.source
    if is_text := bool(SWRL_TEXT.match(text[:SNIFFED].encode(errors="replace"))):
        triples, prefixes = text_triples(rule_set)
        triples = _with_stable_names(triples, rule_set.name + text)
    else:
        triples, prefixes = read_triples(text, source, rule_set.base, rule_set.name)
    rules = rules_and_facts(triples, source, is_text)
    return Read(rules, prefixes, spelled_with=standard_terms(triples))


def standard_terms(triples: Iterable[Triple]) -> list[Term]:
    """Among them, too, are those that may be meant as one."""
    return [term for term in set(chain.from_iterable(triples)) if term[0] == "<" and "w3" in term]


def read_triples(
    text: str, source: str, base: str | None, scope: str
) -> tuple[list[Triple], dict[str, str]]:
    """Blank nodes get the same names each time that the text is read in the same scope."""
    content = text.encode(errors="surrogatepass")
    syntax = guess_format(source, content[:SNIFFED])
    syntax = RdfFormat.TRIG if syntax == RdfFormat.N3 else syntax  # a formula is no fact
    document = Document(iter([content]), source, base or "file:///", Reading(syntax, is_utf8=True))
    triples = triples_of(document.quads(DEFAULT_GRAPH))
    if bare := unpadded((o for _, p, o in triples if p in MAY_BE_PADDED), source):
        triples = [(s, p, bare.get(o, o) if p in MAY_BE_PADDED else o) for s, p, o in triples]
    return _with_stable_names(triples, scope + text), document.prefixes


def _with_stable_names(triples: Iterable[Triple], identity: str) -> list[Triple]:
    mark = blake2b(identity.encode(errors="surrogatepass"), digest_size=8).hexdigest()
    triples = list(triples)
    nodes = filter(is_blank, dict.fromkeys(chain.from_iterable(triples)))
    stable = {node: blank(f"r{mark}n{number}") for number, node in enumerate(nodes)}.get
    return list({(stable(s, s), p, stable(o, o)): None for s, p, o in triples})


def rules_and_facts(triples: list[Triple], source: str, is_text: bool = False) -> list[Rule]:
    described: _Descriptions = defaultdict(dict)
    for subject, predicate, object_ in triples:
        described[subject].setdefault(predicate, []).append(object_)
    imps = [s for s, p, o in triples if (p, o) == (TYPE, SWRL.Imp)]
    rules = translate(imps, described.__getitem__, source, is_text)
    spelling = _spelling(imps, described)
    return rules + [Rule(atom(*each), (), source) for each in triples if each[0] not in spelling]


def _spelling(imps: list[Term], described: _Descriptions) -> set[Term]:
    """The nodes that spell rules. A class expression is not one: the ontology reasons with it."""

    def parts(node: Term) -> Iterator[Term]:
        values = described[node]
        for link in (SWRL.body, SWRL.head, SWRL.arguments, RDF.rest):
            yield from values.get(link, ())
        for member in values.get(RDF.first, ()):
            is_atom = any(each in SWRL for each in described[member].get(TYPE, ()))
            if is_atom or (is_blank(member) and RDF.first in described[member]):
                yield member

    declared = (SWRL.Variable, SWRL.Builtin)
    names = [n for n, values in described.items() if set(values.get(TYPE, ())) & set(declared)]
    return {*names, *reachable(imps, parts)} - {RDF.nil}
