from collections import Counter

from rdflib import RDF, XSD, BNode, Literal

from tests.examples import EX


def rdf_xml(content):
    return f'<rdf:RDF xmlns:rdf="{RDF}" xmlns="{EX}">{content}</rdf:RDF>'


def shapes(graph):
    """The triples but for which blank node is which, where isomorphism would take long."""

    def shape(node):
        is_string = getattr(node, "datatype", None) == XSD.string
        return None if isinstance(node, BNode) else Literal(str(node)) if is_string else node

    return Counter(tuple(map(shape, triple)) for triple in graph)
