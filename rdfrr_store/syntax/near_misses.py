"""IRIs that are almost a standard term, and what was probably meant.

A name that is merely unknown is let be, since the vocabularies grow.
"""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, iri
from rdfrr_store.syntax.standard_terms import VOCABULARIES, Vocabulary

_AT_THE_W3C = r"(?i)<(?:https?:/*)?(?:w+\.)?w3c?\.(?:org|com)/+(?:(?:tr|ns|\d+)/+)*(?:\d+-)?(.+)>"
_OF_A_DRAFT = r"^(?:pr|wd|cr|rec)-|-\d{8}$|-datatypes$"
_ALIKE_STEMS = 0.85
_ALIKE_NAMES = {"rdf": 0.8, "swrl": 0.8, "n3": 0.8, "skos": 0.85, "shacl": 0.85}
"""By family. Where others add names of their own, a typo has to be closer."""
_OTHER_WORDS = {"bool": "boolean", "str": "string", "equivalentto": "equivalentClass"}
_LONGEST = 200


class NearMiss(NamedTuple):
    kind: str
    """Whether the "term", the "namespace" or the "IRI" as a whole is wrong."""
    written: str
    meant: str
    term: Term
    """The whole term that was meant."""


def near_miss(term: Term) -> NearMiss | None:
    """What is wrong and what is right are as a user would write them."""
    for vocabulary in VOCABULARIES:
        if term.startswith(vocabulary.namespace, 1):
            return _wrong_name(term[1 + len(vocabulary.namespace) : -1], vocabulary)
    if unexpanded := _with_prefix_unexpanded(term):
        return unexpanded
    found = re.fullmatch(_AT_THE_W3C, term) if len(term) < _LONGEST else None
    for vocabulary, name in _readings(found[1]) if found else ():
        is_a_link = "/TR/" in term and "/#" in term  # to a section of the specification
        if not is_a_link and (meant := _meant(name, vocabulary, with_typos=False)):
            wrong, whole = iri(term[1 : -1 - len(name)]), iri(meant[0].namespace + meant[1])
            return NearMiss("namespace", wrong, iri(vocabulary.namespace), whole)
    return None


def likely_fix(term: Term) -> str:
    """For the end of an error's message. Empty if there is none."""
    return f"; did you mean {miss.term}?" if (miss := near_miss(term)) else ""


def _with_prefix_unexpanded(term: Term) -> NearMiss | None:
    """As in `URIRef("rdf:type")`, or in JSON-LD whose context lacks the prefix."""
    prefix, _, name = term[1:-1].partition(":")
    for vocabulary in (each for each in VOCABULARIES if each.prefix == prefix):
        if meant := _meant(name, vocabulary, with_typos=False):
            whole = iri(meant[0].namespace + meant[1])
            return NearMiss("IRI", term, whole, whole)
    return None


def _wrong_name(name: str, vocabulary: Vocabulary) -> NearMiss | None:
    if name in vocabulary.names or name in vocabulary.tolerated or len(name) > _LONGEST:
        return None
    if not (meant := _meant(name.strip("#/"), vocabulary, with_typos=True)):
        return None
    home, right = meant
    written, whole = f"{vocabulary.prefix}:{name}", iri(home.namespace + right)
    return NearMiss("term", written, f"{home.prefix}:{right}", whole)


def _meant(name: str, own: Vocabulary, with_typos: bool) -> tuple[Vocabulary, str] | None:
    """The closest name in the family: exact, in another case, or else misspelled."""
    family = [own, *(v for v in VOCABULARIES if v.family == own.family and v is not own)]
    names = [(vocabulary, each) for vocabulary in family for each in sorted(vocabulary.names)]
    name = _OTHER_WORDS.get(name.lower(), name)
    for spelled in (str, str.lower):
        for vocabulary, each in names:
            if spelled(each) == spelled(name):
                return vocabulary, each
    if not with_typos:
        return None
    best = max(names, key=lambda named: _likeness(name, named[1]))
    return best if _likeness(name, best[1]) >= _ALIKE_NAMES[own.family] else None


def _likeness(written: str, name: str) -> float:
    """From 0 to 1. Two letters that have changed places count for little, even in a short name."""
    one, other = written.lower(), name.lower()
    if sorted(one) == sorted(other) and sum(map(str.__ne__, one, other)) == 2:
        return 0.9
    matcher = SequenceMatcher(None, one, other)
    return matcher.ratio() if matcher.real_quick_ratio() > 0.5 else 0.0


def _readings(path: str) -> Iterator[tuple[Vocabulary, str]]:
    """Each vocabulary whose namespace it may have been meant to be, with the name after that."""
    end = max(path.rfind("#"), path.rfind("/")) + 1
    if like := _with_stem(path[:end].rstrip("#/").lower()):
        yield like, path[end:]
    for vocabulary in VOCABULARIES:
        if path.lower().startswith(vocabulary.stem):
            yield vocabulary, path[len(vocabulary.stem) :].lstrip(":.")


@lru_cache(1024)
def _with_stem(written: str) -> Vocabulary | None:
    stem = re.sub(_OF_A_DRAFT, "", written)
    stem = "skos/core" if stem == "skos" else stem
    best = max(VOCABULARIES, key=lambda each: _likeness(stem, each.stem))
    return best if _likeness(stem, best.stem) >= _ALIKE_STEMS else None
