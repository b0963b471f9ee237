"""N3 results as triples that can be compared. Expected ones are read by rdflib, not by the store."""

from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

from rdflib import RDF, XSD, BNode, Graph, Literal, Namespace

from tests import oracle

LOG = Namespace("http://www.w3.org/2000/10/swap/log#")
NUMBERS = (XSD.integer, XSD.decimal, XSD.double, XSD.float)


def read(text, base):
    """An expected result or a query, with each literal as it is written there."""
    with patch("rdflib.NORMALIZE_LITERALS", False):
        return Graph().parse(data=text, format="n3", publicID=base)


def facts(graph):
    """Without the rules, and without a list that stands alone: in N3 that is a term, not a fact."""
    links = (RDF.first, RDF.rest)
    found = [triple for triple in graph if triple[1] not in (*links, LOG.implies)]
    seen = set()
    for subject, _, object_ in found:
        for cell in {subject, object_} - seen:
            seen.add(cell)
            found += (triple for link in links for triple in graph.triples((cell, link, None)))
    return found


def comparable(triples):
    """As strings, with numbers by value, equal lists as one, and `?` before a blank node."""
    triples = list(triples)
    first, rest = ({s: o for s, p, o in triples if p == link} for link in (RDF.first, RDF.rest))

    def term(node):
        if isinstance(node, Literal):
            if node.datatype in NUMBERS and not node.ill_typed:
                number = Decimal(str(node))
                return f"number {Fraction(number) if number.is_finite() else number}"
            return f"{str(node)!r} {node.language or node.datatype or XSD.string}"
        if isinstance(node, BNode) and node in first and node in rest:
            return f"?({term(first[node])} . {term(rest[node])})"
        return f"?{node}" if isinstance(node, BNode) or "/genid/" in node else f"<{node}>"

    return {tuple(map(term, triple)) for triple in triples}


def not_entailed(asked, known):
    """The groups of triples, joined by blank nodes, that have no match among the known ones."""
    left, missing = set(asked), []
    while left:
        group = [min(left)]
        left.remove(group[0])
        for triple in group:
            blanks = {term for term in triple if term[0] == "?"}
            joined = sorted(each for each in left if blanks.intersection(each)) if blanks else ()
            left.difference_update(joined)
            group += joined
        if not known.issuperset(group) and next(oracle.solutions(group, known), None) is None:
            missing.append(group)
    return missing
