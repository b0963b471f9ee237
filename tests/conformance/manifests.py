"""Reading W3C manifests and expected results, with Oxigraph's parsers, which respell nothing."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyoxigraph as ox
from rdflib import BNode, Literal


def path_of(node):
    return Path(url2pathname(urlsplit(node.value).path))


def local_name(node):
    return node.value.replace("#", "/").rpartition("/")[2]


def parse(path, base=None):
    syntax = ox.RdfFormat.from_extension(path.suffix[1:]) or ox.RdfFormat.RDF_XML
    syntax = ox.RdfFormat.TURTLE if syntax == ox.RdfFormat.N3 else syntax
    return list(ox.parse(path=path, format=syntax, base_iri=base or path.as_uri(), lenient=True))


class Description:
    """A small graph, looked into by the local names of its predicates."""

    def __init__(self, path):
        self._values = defaultdict(list)
        for subject, predicate, object_, _ in parse(path):
            self._values[subject, local_name(predicate)].append(object_)
            self._values[None, local_name(predicate)].append(object_)

    def all(self, subject, name):
        return self._values[subject, name]

    def one(self, subject, name):
        return next(iter(self.all(subject, name)), None)

    def members(self, head):
        while head is not None and self.one(head, "first") is not None:
            yield self.one(head, "first")
            head = self.one(head, "rest")


def entries(manifest):
    """(name, description, entry) for each test of a manifest and of those that it includes."""
    description = Description(manifest)
    for head in description.all(None, "include"):
        for included in description.members(head):
            yield from entries(path_of(included))
    for head in description.all(None, "entries"):
        for entry in description.members(head):
            yield f"{manifest.parent.name}/{local_name(entry)}", description, entry


def read_results(content, suffix):
    """None and a boolean, or the names of the variables and a list of rows as dicts."""
    result = ox.parse_query_results(content, ox.QueryResultsFormat.from_extension(suffix[1:]))
    if isinstance(result, ox.QueryBoolean):
        return None, bool(result)
    names = {variable.value for variable in result.variables}
    return names, [{name: row[name] for name in names if row[name] is not None} for row in result]


def expected_result(path):
    """As `read_results`, also for a result set that is described in RDF."""
    if path.suffix in (".srx", ".srj", ".tsv"):
        return read_results(path.read_bytes(), path.suffix)
    described = Description(path)
    if described.all(None, "boolean"):
        return None, described.one(None, "boolean").value == "true"
    solutions = sorted(
        described.all(None, "solution"),
        key=lambda each: int(getattr(described.one(each, "index"), "value", 0)),
    )
    return {each.value for each in described.all(None, "resultVariable")}, [
        {
            described.one(binding, "variable").value: described.one(binding, "value")
            for binding in described.all(solution, "binding")
        }
        for solution in solutions
    ]


def to_oxigraph(node):
    if isinstance(node, BNode):
        return ox.BlankNode(node.encode().hex())
    if isinstance(node, Literal):
        datatype = node.datatype and to_oxigraph(node.datatype)
        return ox.Literal(str(node), language=node.language, datatype=datatype)
    (quad,) = ox.parse(f"<a:s> <a:p> <{node}> .", ox.RdfFormat.N_TRIPLES, lenient=True)
    return quad.object


def actual_rows(result):
    return [{str(v): to_oxigraph(node) for v, node in row.items()} for row in result.bindings]


def actual_quads(triples, graph=None):
    return [ox.Quad(*map(to_oxigraph, triple), graph) for triple in triples]


def canonical_quads(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def canonical_rows(rows, ordered=False):
    """Equal for two multisets (or sequences) of rows that differ only in blank node labels."""
    if not any(isinstance(value, ox.BlankNode) for row in rows for value in row.values()):
        plain = [sorted((name, str(value)) for name, value in row.items()) for row in rows]
        return plain if ordered else sorted(plain)
    quads = []
    for number, row in enumerate(rows):
        node = ox.BlankNode()
        cells = {**row, "": ox.Literal(number if ordered else 0)}
        quads += (ox.Quad(node, ox.NamedNode(f"v:{name}"), value) for name, value in cells.items())
    return canonical_quads(quads)
