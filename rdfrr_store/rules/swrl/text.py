"""SWRL as Protégé shows it, where a name needs no prefix because an ontology is open.

Here the store is that ontology. What each bare name stands for is settled when the rules are added,
and kept with them as their `imports`.
"""

import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.files.owl.rule_text import RuleText
from rdfrr_store.files.owl.shapes import ENTITIES
from rdfrr_store.files.owl.tokens import OwlTokens
from rdfrr_store.files.owl.triples import triples_of
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Atom, Rule
from rdfrr_store.logic.terms import Quad, Term, Triple, iri, is_iri
from rdfrr_store.logic.vocabulary import RDF, RDFS, TYPE, is_standard
from rdfrr_store.rules.swrl.atoms import short_name
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.storage.source import TriplePattern

_KEYWORDS = ("and", "or", "not", "that", "some", "only", "inverse", "Self", "true", "false")

Match = Callable[[TriplePattern, int | None], list[Quad]]
"""Gives at most so many of the stored quads."""


def text_triples(rules: RuleSet) -> tuple[list[Triple], dict[str, str]]:
    """With the prefixes that it takes to read the text again."""
    parser = RuleText(rules.text, rules.source, rules.base, known := json.loads(rules.prefixes))
    parser.names = json.loads(rules.imports)
    parser.entities = {name: set() for name in parser.names.values()}
    triples = list(triples_of(parser.constructs(), rules.source, None))
    used = {prefix: name for prefix, name in known.items() if f"{prefix}:" in f":{rules.text}"}
    return triples, used | parser.declared


def with_names(rules: RuleSet, match: Match) -> RuleSet:
    """A bare name is the one under `:`, unless the store lacks that and has another."""
    prefixes: dict[str, str] = json.loads(rules.prefixes)
    tokens, names = OwlTokens(rules.text, rules.source, rules.base), {}
    kinds = (*ENTITIES.values(), RDFS.Class, RDF.Property)
    entities = {quad[0] for kind in kinds for quad in match((None, TYPE, kind), None)}
    declared = multimap((short_name(each), each) for each in entities if is_iri(each))

    def is_used(name: Term) -> bool:
        return not is_standard(name) and _is_stored(name, match)

    for word in _bare_words(tokens):
        if "" in prefixes and is_used(default := iri(prefixes[""] + word)):
            names[word] = default
            continue
        candidates = {*declared.get(word, ()), *(iri(each + word) for each in prefixes.values())}
        found = sorted(filter(is_used, candidates))
        if found[1:]:
            raise tokens.error(f"{word} may be {' or '.join(found)}: give it a prefix")
        names.update((word, each) for each in found)
    namespaces = {name[1 : -len(word) - 1] for word, name in names.items()}
    if len(namespaces) == 1:  # for the names that are new, such as those concluded
        prefixes.setdefault("", namespaces.pop())
    return replace(rules, imports=json.dumps(names), prefixes=json.dumps(prefixes))


def warn_of_unknown_names(
    rules: Iterable[Rule], every_rule: Iterable[Rule], match: Match, source: str
) -> None:
    """A misspelt name in a condition is a rule that never fires. An empty store tells nothing."""
    if not match((None, None, None), 1):
        return
    concluded = set(_names(rule.head for rule in every_rule))
    needed = _names(each for rule in rules for each in rule.body if isinstance(each, Atom))
    unknown = [name for name in needed if name not in concluded and not _is_stored(name, match)]
    if unknown:
        message = (
            f"{source}: a rule cannot fire while these are neither in the store nor concluded: "
            f"{', '.join(unknown)}. Check the spelling"
        )
        warnings.warn(message, RdfrrWarning, stacklevel=4)


def _names(atoms: Iterable[Atom]) -> list[Term]:
    terms = (term for each in atoms if each.relation.is_of_triples for term in each.triple)
    return [term for term in dict.fromkeys(terms) if is_iri(term) and not is_standard(term)]


def _is_stored(name: Term, match: Match) -> bool:
    patterns = (name, None, None), (None, name, None), (None, None, name)
    return any(match(each, 1) for each in patterns)


def _bare_words(tokens: OwlTokens) -> Iterator[str]:
    """Each once, while the cursor is on it. None if the text declares `:` itself."""
    seen, previous = set(_KEYWORDS), ""
    while tokens.kind != "end" and not (tokens.text == ":" and "prefix" in previous.lower()):
        if tokens.kind == "word" and previous != "?" and tokens.text not in seen:
            seen.add(tokens.text)
            yield tokens.text
        previous = tokens.advance()
