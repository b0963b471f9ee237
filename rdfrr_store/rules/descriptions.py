"""The triples of a rule set that is written in RDF, by subject and predicate."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import chain, count, islice, repeat
from operator import attrgetter
from typing import Any, NamedTuple

from pyoxigraph import RdfFormat, parse, serialize

from rdfrr_store.files.documents import Document, Reading
from rdfrr_store.files.faults import unrepresentable
from rdfrr_store.files.formats import SNIFFED, guess_format
from rdfrr_store.logic.terms import Term, Triple, blank
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.ontology.padding import MAY_BE_PADDED, unpadded
from rdfrr_store.storage.spelling import from_stored

_AT_ONCE = 3_000

Descriptions = dict[Term, dict[Term, list[Term]]]
"""The distinct objects of each subject and predicate, in the order of the document."""


class Described(NamedTuple):
    nodes: Descriptions
    standard_terms: list[Term]
    """Among them, too, are those that may be meant as one."""
    mark: str
    """Tells this document from every other."""


def read_described(
    text: str, source: str, base: str | None, scope: str
) -> tuple[Described, dict[str, str]]:
    """With the prefixes. Blank nodes get the same names each time it is read in the same scope."""
    content = text.encode(errors="surrogatepass")
    syntax = guess_format(source, content[:SNIFFED])
    syntax = RdfFormat.TRIG if syntax == RdfFormat.N3 else syntax  # a formula is no fact
    reading = Reading(syntax, is_utf8=True, is_for_storage=False)
    document = Document(iter([content]), source, base or "file:///", reading)
    spelled = chain.from_iterable(_spelled(document))
    described = described_by(spelled, scope.encode(errors="surrogatepass") + content)
    _unpad(described.nodes, source)
    return described, document.prefixes


def _spelled(document: Document) -> Iterator[Iterable[list[str]]]:
    """The terms of each triple as text. Oxigraph writes many in one call."""
    triples: Iterator[Any] = document.quads(DEFAULT_GRAPH)
    if document.syntax.supports_datasets:
        triples = map(attrgetter("triple"), triples)
    while lines := serialize(islice(triples, _AT_ONCE), format=RdfFormat.N_QUADS):
        text = lines.decode()
        if any(sign in text for sign in ("<<(", "--ltr .", "--rtl .")):
            for quad in parse(lines, RdfFormat.N_QUADS):
                if fault := unrepresentable(quad, document.name):
                    raise fault
        yield map(str.split, text.split(" .\n")[:-1], repeat(" "), repeat(2))


def described_by(spelled: Iterable[Sequence[str]], identity: bytes) -> Described:
    """`identity` tells the blank nodes of this document from those of every other."""
    mark = blake2b(identity, digest_size=8).hexdigest()
    terms, described, several = _Terms(mark), Descriptions(), list[list[Term]]()
    for s, p, o in spelled:
        stated = described.setdefault(terms[s], {})
        if values := stated.get(predicate := terms[p]):
            values.append(terms[o])
            several += [values] * (len(values) == 2)
        else:
            stated[predicate] = [terms[o]]
    for values in several:
        values[:] = dict.fromkeys(values)
    return Described(described, [t for t in terms.values() if t[0] == "<" and "w3" in t], mark)


def triples_in(described: Descriptions) -> Iterator[Triple]:
    return ((s, p, o) for s, stated in described.items() for p in stated for o in stated[p])


class _Terms(dict[str, Term]):
    """The term for each spelling, made once. Blank nodes are numbered as they are met."""

    def __init__(self, mark: str) -> None:
        self._nodes = map(blank(f"r{mark}n{{}}").format, count())

    def __missing__(self, spelled: str) -> Term:
        term = self[spelled] = next(self._nodes) if spelled[0] == "_" else from_stored(spelled)
        return term


def _unpad(described: Descriptions, source: str) -> None:
    axioms = (stated for stated in described.values() if not MAY_BE_PADDED.isdisjoint(stated))
    found = [stated[each] for stated in axioms for each in MAY_BE_PADDED.intersection(stated)]
    bare = unpadded((each for values in found for each in values), source)
    for values in found:
        values[:] = dict.fromkeys(bare.get(each, each) for each in values)
