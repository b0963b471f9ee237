"""Whether a store entails a graph, in which blank nodes stand for anything."""

import pyoxigraph as ox


def entails(store, quads):
    """A blank node may stand for a literal, which no answer has as a subject: such triples are
    tested on the value."""
    assert quads, "an empty conclusion follows from anything"
    typed = {q.subject for q in quads if q.object.value in _DATATYPES and q.predicate == _TYPE}
    typed &= {q.object for q in quads if isinstance(q.object, ox.BlankNode)}
    patterns = []
    for subject, predicate, object_, _ in quads:
        if subject in typed and predicate == _TYPE:
            test = "isLiteral({})" if object_.value.endswith("#Literal") else "DATATYPE({}) = {}"
            patterns.append(f"FILTER({test.format(_term(subject), object_)})")
        else:
            patterns.append(f"{_term(subject)} {predicate} {_term(object_)} .")
    return store.graph().query(f"ASK {{ {' '.join(patterns)} }}").askAnswer


def _term(term):
    return f"?b{term.value.encode().hex()}" if isinstance(term, ox.BlankNode) else str(term)


_TYPE = ox.NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
_DATATYPES = {
    "http://www.w3.org/2000/01/rdf-schema#Literal",
    "http://www.w3.org/2001/XMLSchema#integer",
    "http://www.w3.org/2001/XMLSchema#string",
}
