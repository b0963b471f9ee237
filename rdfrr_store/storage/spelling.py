"""Terms as Oxigraph stores them, and back.

Oxigraph rewrites many literals (`"+07"^^xsd:int` becomes `"7"^^xsd:integer`) and refuses some
terms that rdflib accepts. Such terms are stored under a private name that can be reversed:

    "+07"^^xsd:int                 "+07"^^<urn:x-rdfrr:datatype:http://www.w3.org/...#int>
    <not an IRI>, or a literal     <urn:x-rdfrr:term:%3Cnot%20an%20IRI%3E>
    as subject, or a formula

Every other term is stored as it is, so a store that was written by Oxigraph reads the same.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from threading import local
from typing import cast
from urllib.parse import quote, unquote

import numpy as np
import pyoxigraph as ox

from rdfrr_store.errors import StorageError
from rdfrr_store.logic.terms import Quad, Term, literal, literal_parts
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, ILL_TYPED, XSD
from rdfrr_store.storage.canonical_forms import KEPT, PARSED_DATATYPES, REWRITTEN, by_shape
from rdfrr_store.storage.shortest_floats import BITS, are_shortest

Node = ox.NamedNode | ox.BlankNode
GraphName = Node | ox.DefaultGraph

_PRIVATE_TERM = "<urn:x-rdfrr:term:"
_PRIVATE_DATATYPE = "<urn:x-rdfrr:datatype:"
_TERM = re.compile(r'<.*>|_:.*|\{.*\}|\$.+|"(?:[^"\\]|\\.)*"(?:@.+|\^\^<.*>)?', re.DOTALL)
_MARKED = {
    spelled: marked
    for truth, marked in ILL_TYPED.items()
    for spelled in (marked, truth.replace("^^<", f"^^{_PRIVATE_DATATYPE}"))
}
"""A boolean that rdflib has marked as ill-typed, by itself and by its stored form."""
_WORTH_ARRAYS = 20
_BARE_CELL = re.compile(r'\n[^<_"]')
_ANYTHING = ox.NamedNode("urn:x-rdfrr:anything")
_scratch = local()


def to_node(term: Term) -> Node:
    try:
        if term[0] == "<":
            return ox.NamedNode(term[1:-1])
        if term[0] == "_":
            return ox.BlankNode(term[2:])
    except ValueError:
        pass
    return _private(term)


@lru_cache(4096)
def to_predicate(term: Term) -> ox.NamedNode:
    node = to_node(term)
    return node if isinstance(node, ox.NamedNode) else _private(term)


def to_object(term: Term) -> Node | ox.Literal:
    if term[0] != '"':
        return to_node(term)
    try:
        if term[-1] == '"' and "\\" not in term:
            return ox.Literal(term[1:-1])
        text, datatype, language = literal_parts(term)
        if datatype is None:
            return ox.Literal(text, language=language)
        # rdflib tells "a" from "a"^^xsd:string, which Oxigraph does not.
        if datatype == XSD.string or term in _MARKED or is_rewritten(text, datatype):
            datatype = private_datatype(datatype)
        return ox.Literal(text, datatype=to_datatype(datatype))
    except ValueError:
        return _private(term)


@lru_cache(1024)
def to_datatype(datatype: Term) -> ox.NamedNode:
    return ox.NamedNode(datatype[1:-1])


@lru_cache(4096)
def to_graph(term: Term) -> GraphName:
    return ox.DefaultGraph() if term == DEFAULT_GRAPH else to_node(term)


def to_quad(quad: Quad) -> ox.Quad:
    subject, predicate, object_ = to_node(quad[0]), to_predicate(quad[1]), to_object(quad[2])
    if quad[3] == DEFAULT_GRAPH:  # naming it takes Oxigraph as long as all the rest
        return ox.Quad(subject, predicate, object_)
    return ox.Quad(subject, predicate, object_, to_graph(quad[3]))


def from_stored(spelled: str) -> Term:
    """The term for `str(node)`, or for a cell of Oxigraph's TSV. A term gives itself."""
    first = spelled[0]
    if first == "<":
        return _from_private(spelled) if spelled.startswith(_PRIVATE_TERM) else spelled
    if first == '"':
        if "\\" not in spelled and _PRIVATE_DATATYPE not in spelled:
            return spelled
        if spelled in _MARKED:
            return _MARKED[spelled]
        text, datatype, language = literal_parts(spelled)
        if datatype and datatype.startswith(_PRIVATE_DATATYPE):
            datatype = "<" + datatype.removeprefix(_PRIVATE_DATATYPE)
        return literal(text, datatype, language)
    if first in "_{$":
        return spelled
    if first in "tf":
        return literal(spelled, XSD.boolean)
    is_double = "e" in spelled or "E" in spelled
    return literal(
        spelled, XSD.double if is_double else XSD.decimal if "." in spelled else XSD.integer
    )


def are_terms(spellings: list[str]) -> bool:
    """True only if `from_stored` would give each of them back."""
    text = "\n" + "\n".join(spellings)
    return "\\" not in text and "<urn:x-rdfrr:" not in text and not _BARE_CELL.search(text)


def from_graph(name: GraphName) -> Term:
    return DEFAULT_GRAPH if isinstance(name, ox.DefaultGraph) else from_stored(str(name))


def from_object(stored: object) -> Term:
    if type(stored) is ox.Triple:
        raise triple_term_error()
    return from_stored(str(stored))


def from_quad(quad: ox.Quad) -> Quad:
    subject, predicate, object_, graph = quad
    return (
        from_stored(str(subject)),
        from_stored(str(predicate)),
        from_object(object_),
        from_graph(graph),
    )


def triple_term_error() -> StorageError:
    return StorageError("the store holds an RDF 1.2 triple term, which rdflib cannot represent")


def private_datatype(datatype: Term) -> Term:
    return _PRIVATE_DATATYPE + datatype[1:]


def is_rewritten(text: str, datatype: Term) -> bool:
    """Whether Oxigraph would give back another literal than this one."""
    if datatype not in PARSED_DATATYPES:
        return False
    if '"' not in text and "\n" not in text:
        (verdict,) = by_shape(b'"%b"\n' % text.encode(), datatype)
        if verdict in (KEPT, REWRITTEN):
            return verdict == REWRITTEN
    return _kept_on_trial(text, datatype) != ox.Literal(text, datatype=to_datatype(datatype))


def which_are_rewritten(lines: bytes, datatype: Term) -> Sequence[object]:
    """The same for many of one of the `PARSED_DATATYPES`. Each line is a string of Turtle."""
    verdicts = by_shape(lines, datatype)
    if verdicts.count(KEPT) + verdicts.count(REWRITTEN) == len(verdicts):
        return verdicts
    judged = np.array(verdicts, object)
    rewritten = judged == REWRITTEN
    places = np.flatnonzero(~rewritten & (judged != KEPT))
    if datatype in BITS and len(places) > _WORTH_ARRAYS:
        shortest, is_certain = are_shortest(b"\n".join(judged[places].tolist()) + b"\n", datatype)
        rewritten[places] = ~shortest
        places = places[~is_certain]
    rewritten[places] = [_is_string_rewritten(verdicts[place], datatype) for place in places]
    return cast(list[bool], rewritten.tolist())


@lru_cache(1 << 16)
def _is_string_rewritten(quoted: bytes, datatype: Term) -> bool:
    """An invalid one is left for the parser to report."""
    try:
        if quoted[0] == ord('"') and quoted[1] != ord('"') and b"\\" not in quoted:
            return is_rewritten(quoted[1:-1].decode(), datatype)
        (quad,) = ox.parse(b"<a:s> <a:p> %b ." % quoted, ox.RdfFormat.TURTLE)
        return is_rewritten(cast(ox.Literal, quad.object).value, datatype)
    except (SyntaxError, ValueError, MemoryError):
        return False


def as_oxigraph_spells(term: Term) -> Term:
    stored = to_object(term)
    if isinstance(stored, ox.Literal) and str(stored.datatype).startswith(_PRIVATE_DATATYPE):
        text, datatype, _ = literal_parts(term)
        return from_stored(str(_kept_on_trial(text, datatype)))
    return term


@lru_cache(1 << 16)
def _kept_on_trial(text: str, datatype: Term) -> object:
    trials = getattr(_scratch, "trials", 0)
    if trials % 1000 == 0:  # an Oxigraph store in memory never shrinks
        _scratch.store = ox.Store()
    _scratch.trials = trials + 1
    subject, given = ox.BlankNode(), ox.Literal(text, datatype=to_datatype(datatype))
    _scratch.store.add(ox.Quad(subject, _ANYTHING, given))
    (kept,) = _scratch.store.quads_for_pattern(subject, None, None)
    return kept.object


def _private(term: Term) -> ox.NamedNode:
    return ox.NamedNode(_PRIVATE_TERM[1:] + quote(term, safe="", errors="surrogatepass"))


def _from_private(spelled: str) -> Term:
    try:
        term = unquote(spelled[len(_PRIVATE_TERM) : -1], errors="surrogatepass")
    except UnicodeDecodeError:
        return spelled
    return term if _TERM.fullmatch(term) else spelled
