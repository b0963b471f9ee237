"""Why a result may be empty: the query names a term that occurs nowhere."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import islice
from typing import Literal

from rdfrr_store.errors import LimitExceeded, RemoteError
from rdfrr_store.limits import meter
from rdfrr_store.logic.printing import Printer
from rdfrr_store.logic.rules import Atom, Condition, Values, terms_in
from rdfrr_store.logic.terms import Term, Triple, iri, is_iri
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE, XSD
from rdfrr_store.storage.source import Source, TriplePattern
from rdfrr_store.storage.terms_in_use import classes_in_use, properties_in_use
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.misspellings import mistake
from rdfrr_store.syntax.sparql.algebra import Bgp, Group, InGraph, Query, Select, Union
from rdfrr_store.syntax.sparql.roles import roles_in_query, roles_in_triple
from rdfrr_store.syntax.text import printable

Role = Literal["class", "property", "resource"]

_SECONDS = 3.0
_MOST_SENTENCES = 10
_TRIPLES_SAMPLED = 10_000
_NEAR_IN_ONE_NAMESPACE, _NEAR = 0.66, 0.8
_ENTAILED_UNSAID = frozenset(
    [RDF[name] for name in ("type", "Property")]
    + [RDFS[name] for name in ("Resource", "Class", "Literal", "Datatype", "member")]
    + [RDFS[name] for name in ("subClassOf", "subPropertyOf", "domain", "range")]
    + [OWL[name] for name in ("Thing", "Nothing", "sameAs", "differentFrom")]
    + [OWL[name] for name in ("equivalentClass", "equivalentProperty")]
)
"""These can have answers though nothing names them."""


def absent_terms(knowledge: KnowledgeBase, query: Query) -> list[str]:
    """A sentence for each IRI that the query seeks, and that is in no graph and no rule set."""
    roles: dict[Term, Role] = {**roles_in_query(query)}
    for term in filter(is_iri, (*query.described, *_sought(query.select))):
        roles.setdefault(term, "resource")
    return _absent(knowledge, roles, knowledge.namespaces() | query.prefixes)


def absent_from_triple(knowledge: KnowledgeBase, triple: Triple) -> list[str]:
    roles: dict[Term, Role] = {**dict(roles_in_triple(triple))}
    ordered = {term: roles.get(term, "resource") for term in filter(is_iri, triple)}
    return _absent(knowledge, ordered, knowledge.namespaces())


def note_stored_misspellings(knowledge: KnowledgeBase) -> None:
    """For a store that another process has loaded: look over its classes and properties, once."""
    if knowledge.misspellings.has_seen_stored or not knowledge.path:
        return
    limits = replace(knowledge.options.limits, timeout=_SECONDS)
    with suppress(LimitExceeded), knowledge.reading(limits):
        known = _Known(knowledge)
        for role in ("property", "class"):
            knowledge.misspellings.note(known.of_role(role), "the data or the rules", known.has)
    knowledge.misspellings.has_seen_stored = True


def present_misspellings(knowledge: KnowledgeBase) -> list[str]:
    """A message for each misspelled standard term that was met, and that the store has now."""
    messages: dict[str, None] = {}
    if met := sorted(filter(is_iri, tuple(knowledge.misspellings.met))):
        limits = replace(knowledge.options.limits, timeout=_SECONDS)
        with suppress(LimitExceeded), knowledge.reading(limits):
            for term in filter(_Known(knowledge).has, met):
                if found := mistake(term, "the data or the rules"):
                    messages[found.message] = None
    return list(messages)


def _sought(part: object) -> Iterator[Term]:
    """The terms of the patterns that have to match. One that is optional empties no result."""
    match part:
        case Bgp(triples):
            yield from (term for triple in triples for term in triple)
        case Select(where=inner) | InGraph(_, inner):
            yield from _sought(inner)
        case Group(parts) | Union(parts):
            yield from (term for each in parts for term in _sought(each))


def _absent(
    knowledge: KnowledgeBase, roles: Mapping[Term, Role], prefixes: Mapping[str, str]
) -> list[str]:
    """It is only a hint, so it gives what it has if time runs out or an endpoint fails."""
    nearest: dict[Term, Term | None] = {}
    limits = replace(knowledge.options.limits, timeout=_SECONDS)
    with suppress(LimitExceeded, RemoteError), knowledge.reading(limits):
        known = _Known(knowledge)
        absent = (term for term in roles if term not in XSD and not known.has(term))
        for term in islice(absent, _MOST_SENTENCES):
            nearest[term] = None
        for term in nearest:
            nearest[term] = known.nearest(term, roles[term], prefixes.values())
    return [
        printable(_sentence(term, roles[term], near, Printer(prefixes)))
        for term, near in nearest.items()
        if term not in _ENTAILED_UNSAID or (near and _plain(near) == _plain(term))
    ]


def _sentence(term: Term, role: Role, nearest: Term | None, printer: Printer) -> str:
    """Where only the namespaces differ, prefixes would hide the difference."""
    shown = str if nearest and _split(nearest)[1] == _split(term)[1] else printer.term
    hint = f"; the nearest that does is {shown(nearest)}" if nearest else ""
    return f"The {role} {shown(term)} occurs nowhere in the data or the rules{hint}."


class _Known:
    """The terms of a knowledge base. No method reads more than a bounded part of it."""

    def __init__(self, knowledge: KnowledgeBase) -> None:
        reads = map(knowledge.library.read_of, knowledge.library.rule_sets)
        self._conditions = [each for read in reads for each in read.conditions()]
        self._in_rules = terms_in(self._conditions)
        self._source = knowledge.quads.sources()(None)
        self._with_formulas = Source(knowledge.quads.handle, None)
        self._candidates: dict[Role, set[Term]] = {}

    def has(self, term: Term) -> bool:
        meter().check_time()
        sources = [self._with_formulas] + [self._source] * self._source.can_join
        return term in self._in_rules or any(source.has(term) for source in sources)

    def nearest(self, term: Term, role: Role, namespaces: Collection[str]) -> Term | None:
        likely = _variants(term, namespaces) | (set() if self._source.can_join else _slips(term))
        candidates = self.of_role(role) | self._used(likely, role)
        return next(filter(self.has, _near(term, candidates)), None)

    def _used(self, terms: set[Term], role: Role) -> set[Term]:
        uses = {use: term for term in terms for use in _uses(term, role)}
        unused = self._source.look_ahead(list(uses))
        return {
            term for use, term in uses.items() if use not in unused and self._source.count(use, 1)
        }

    def of_role(self, role: Role) -> set[Term]:
        if role == "resource":
            return self.of_role("class") | self.of_role("property") | self._some_resources()
        if role not in self._candidates:
            stored = (classes_in_use if role == "class" else properties_in_use)(self._source)
            triples = (triple for each in self._conditions for triple in _triples_in(each))
            ruled = {term for each in triples for term, r in roles_in_triple(each) if r == role}
            self._candidates[role] = stored.union(filter(is_iri, ruled))
        return self._candidates[role]

    def _some_resources(self) -> set[Term]:
        if self._source.can_join:
            return set()
        ends = (self._source.distinct((None, None, None), end, _TRIPLES_SAMPLED) for end in (0, 2))
        return {term for terms in ends for term in terms if is_iri(term)}


def _uses(term: Term, role: Role) -> list[TriplePattern]:
    if role == "resource":
        return [(term, None, None), (None, None, term)]
    return [(None, TYPE, term) if role == "class" else (None, term, None)]


def _triples_in(condition: Condition) -> list[Triple]:
    """A rule set with many facts has them as a table."""
    if isinstance(condition, Values) and len(condition.args) == 3:
        return [(s, p, o) for s, p, o in condition.listing.rows]
    if isinstance(condition, Atom) and condition.relation.is_of_triples:
        return [condition.triple]
    return []


def _near(term: Term, candidates: Collection[Term]) -> Iterator[Term]:
    """The nearest first: by local name, and among equals by namespace."""
    (namespace, name), plain = _split(term), _plain(term)
    matcher, ranked = SequenceMatcher(b=name.lower()), []
    for candidate in candidates:
        its_namespace, its_name = _split(candidate)
        least = _NEAR_IN_ONE_NAMESPACE if its_namespace == namespace else _NEAR
        matcher.set_seq1(its_name.lower())
        if _plain(candidate) == plain:
            ranked.append((2.0, its_namespace == namespace, candidate))
        elif matcher.quick_ratio() >= least and (ratio := matcher.ratio()) >= least:
            ranked.append((ratio, its_namespace == namespace, candidate))
    return (candidate for *_, candidate in sorted(ranked, reverse=True))


def _variants(term: Term, namespaces: Collection[str]) -> set[Term]:
    """Likely spellings, for a store that is too large for a sample to have them."""
    namespace, name = _split(term)
    names = {name[:1].swapcase() + name[1:], name.lower(), name + "s", name.removesuffix("s")}
    names |= {re.sub("ies$", "y", name), name.removesuffix("es")}
    others = {namespace[:-1] + end for end in "#/"} | set(namespaces)
    others |= {namespace.replace("http:", "https:"), namespace.replace("https:", "http:")}
    spelled = [namespace + each for each in names] + [each + name for each in others]
    return set(map(iri, spelled)) - {term}


def _slips(term: Term) -> set[Term]:
    """With a letter less, or two letters changed round. Too many to ask an endpoint about."""
    namespace, name = _split(term)
    cuts = [(namespace + name[:place], name[place:]) for place in range(min(len(name), 100))]
    return {iri(start + end) for start, s in cuts for end in (s[1:], s[1:2] + s[0] + s[2:])}


def _split(term: Term) -> tuple[str, str]:
    """Its namespace and its local name."""
    end = max(map(term.rfind, "<#/:")) + 1
    return term[1:end], term[end:-1]


def _plain(term: Term) -> str:
    """Without what is most often got wrong."""
    return re.sub(r"^<https?://(www\.)?|[#/_-]", "", term.lower())
