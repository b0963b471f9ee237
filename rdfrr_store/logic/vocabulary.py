"""The standard namespaces. `OWL.sameAs` is the term `<http://www.w3.org/2002/07/owl#sameAs>`."""

from rdfrr_store.logic.terms import Term, iri, literal


class Namespace:
    def __init__(self, base: str) -> None:
        self._base = base

    def __getattr__(self, name: str) -> Term:
        term = self.__dict__[name] = self[name]
        return term

    def __getitem__(self, name: str) -> Term:
        return iri(self._base + name)

    def local_name(self, term: Term) -> str:
        return term[len(self._base) + 1 : -1]

    def __contains__(self, term: Term) -> bool:
        return term.startswith(self._base, 1) and term[0] == "<"


PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
RDF, RDFS, OWL, XSD = map(Namespace, PREFIXES.values())
SWAP = "<http://www.w3.org/2000/10/swap/"
"""Begins each of N3's own IRIs."""
LOG = Namespace("http://www.w3.org/2000/10/swap/log#")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
LIST = Namespace("http://www.w3.org/2000/10/swap/list#")
SH = Namespace("http://www.w3.org/ns/shacl#")
OWN = Namespace("urn:x-rdfrr:builtin:")
PROOF = Namespace("urn:x-rdfrr:proof#")

_STANDARD = tuple(f"<{base}" for base in PREFIXES.values())

TYPE = RDF.type
TRUE = literal("true", XSD.boolean)
FALSE = literal("false", XSD.boolean)

ILL_TYPED = {truth: rf'"\u{ord(truth[1]):04x}{truth[2:]}' for truth in (TRUE, FALSE)}
"""rdflib reads "none"^^xsd:boolean as false, with a mark that it was ill-typed. Such a literal is a
term of its own, whose first letter is escaped. Taken apart, it is the plain boolean."""
BOOLEAN_TWINS = ILL_TYPED | {marked: truth for truth, marked in ILL_TYPED.items()}

DEFAULT_GRAPH = iri("urn:x-rdflib:default")


def is_standard(term: Term) -> bool:
    return term.startswith(_STANDARD)


_ANNOTATIONS = frozenset((RDFS.label, RDFS.comment, RDFS.seeAlso, RDF.value))


def has_a_meaning(term: Term) -> bool:
    """False only if, as a predicate or a class, it makes no axiom and no equality by itself."""
    return term.startswith(_STANDARD) and term not in _ANNOTATIONS
