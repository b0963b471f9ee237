"""An ontology as the functional syntax writes it, whichever syntax it came in."""

from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import RDF, XSD


class Construct(NamedTuple):
    """`SubClassOf(:Cat :Animal)`, with any annotations as its first parts.

    A document is a series of these: `Ontology` with its IRIs, then imports, annotations and axioms.
    """

    name: str
    parts: Sequence["Part"]
    line: int


Part = Term | Construct


def cardinality(digits: str) -> Term:
    return literal(digits, XSD.nonNegativeInteger)


def typed_literal(text: str, datatype: Term) -> Term:
    """OWL has names of its own for what RDF writes as "a" and "a"@en."""
    if datatype == RDF.PlainLiteral and "@" in text:
        text, _, language = text.rpartition("@")
        return literal(text, language=language)
    return literal(text, None if datatype in (XSD.string, RDF.PlainLiteral) else datatype)
