"""rdflib's terms to ours and back. Whatever goes in comes back equal."""

from collections import OrderedDict
from uuid import uuid4

from rdflib.graph import Graph, QuotedGraph
from rdflib.store import Store
from rdflib.term import BNode, Literal, Node, URIRef, Variable

from rdfrr_store.errors import OptionError
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.terms import Term, literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE, ILL_TYPED, TRUE, XSD

# rdflib numbers formulas from 1 in every process, so a stored one also bears its process's mark.
_MARK_STARTS = "@process-"
_MARK = _MARK_STARTS + uuid4().hex
_MARKED = frozenset(ILL_TYPED.values())

_LISTS_KEPT = 1 << 14
_lists_given_out = OrderedDict[Term, Term]()
"""The latest lists that rules have made. A caller may walk one after the store has forgotten it."""


def from_node(node: object) -> Term:
    # `isinstance` is slow on an abstract class, but for an object of that very class.
    kind = type(node)
    if kind is URIRef:
        return f"<{node!s}>"
    if kind is BNode:
        return _lists_given_out.get(term := f"_:{node!s}", term)
    if isinstance(node, Literal):
        if node.datatype is None:
            return literal(str(node), None, node.language)
        term = literal(str(node), f"<{node.datatype!s}>")
        return ILL_TYPED.get(term, term) if node.ill_typed else term
    if isinstance(node, URIRef):
        return f"<{node!s}>"
    if isinstance(node, BNode):
        return f"_:{node!s}"
    if isinstance(node, Variable):
        return f"${node!s}"
    if isinstance(node, QuotedGraph):
        name = from_node(node.identifier)
        return f"{{{name}}}" if _MARK_STARTS in name else f"{{{name}{_MARK}}}"
    if isinstance(node, Graph):
        return from_node(node.identifier)
    raise OptionError(f"{node!r} is not an rdflib term: use URIRef, BNode or Literal")


def to_node(term: Term, store: Store) -> Node:
    """`store` is where the contents of a formula are to be found."""
    match term[0]:
        case "<":
            return str.__new__(URIRef, term[1:-1])  # URIRef() checks and logs, at thrice the cost
        case "_":
            if type(term) is ListTerm:
                _remember(term)
            return BNode(term[2:])
        case '"':
            return _to_literal(term)
        case "$":
            return Variable(term[1:])
    name = term[1:-1].removesuffix(_MARK)
    return QuotedGraph(store, BNode(name[2:]) if name[0] == "_" else URIRef(name[1:-1]))


def _remember(list_: ListTerm) -> None:
    if len(_lists_given_out) >= _LISTS_KEPT:
        _lists_given_out.popitem(last=False)
    _lists_given_out[list_] = list_


def as_rdflib_spells(term: Term) -> Term:
    """What its parsers make of a typed literal."""
    text, datatype, _ = literal_parts(term)
    if datatype == XSD.boolean and text not in ("true", "false", "1", "0"):
        return ILL_TYPED[TRUE if text.lower() == "true" else FALSE]  # rdflib would warn again
    return from_node(Literal(text, datatype=datatype and datatype[1:-1]))


def _to_literal(term: Term) -> Literal:
    """Not by `Literal()`, which is slow, and trims some texts even if told not to normalise."""
    text, datatype, language = literal_parts(term)
    node = str.__new__(Literal, text)
    node._language, node._datatype, node._value, node._ill_typed = language, None, text, None
    if datatype:
        read = Literal(text, None, datatype[1:-1], normalize=False)
        node._datatype, node._value = read.datatype, read.value
        node._ill_typed = term in _MARKED or read.ill_typed
    return node


def new_formula() -> Term:
    return f"{{_:Formula{uuid4().hex}{_MARK}}}"
