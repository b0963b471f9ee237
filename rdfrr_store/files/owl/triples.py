"""From the constructs of an ontology to its triples, by the tables of `shapes`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count, pairwise, takewhile
from uuid import uuid4

import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import Skip
from rdfrr_store.files.owl import shapes
from rdfrr_store.files.owl.constructs import Construct, Part
from rdfrr_store.logic.terms import (
    Term,
    Triple,
    blank,
    is_blank,
    is_iri,
    is_typed,
    tag_of,
)
from rdfrr_store.logic.vocabulary import OWL, RDF, SWRL, TRUE, TYPE, XSD
from rdfrr_store.syntax.text import printable

_COUNT = re.compile(rf'"\+?[0-9]+"\^\^{re.escape(XSD.nonNegativeInteger)}')
# Each part is written as its sort and a space, so that a signature is a regular expression.
_SORTS_OF_TERMS = {"<": "iri ", "_": "blank ", '"': "literal "}
_TAKES = {
    "class": "(iri|class)",
    "range": "(iri|range)",
    "property": "(iri|property)",
    "individual": "(iri|blank)",
    "value": "(iri|blank|literal)",
    "argument": "(iri|blank|literal|Variable)",
    "count": "literal",
    "facet": "iri literal",
    "entity": f"({'|'.join(shapes.ENTITIES)})",
}


def triples_of(constructs: Iterable[Construct], source: str, skip: Skip | None) -> Iterator[Triple]:
    """With `skip`, a fault costs its axiom. Blank nodes are all new."""
    mapping = _Mapping(source)
    for construct in constructs:
        try:
            yield from mapping.triples(construct)
        except ParseError as fault:
            if not skip:
                raise
            skip(fault)


class _Mapping:
    def __init__(self, source: str) -> None:
        self._source, self._line = source, 1
        self._mark, self._numbers = uuid4().hex, count()
        self._ontology = self._blank()
        self._checked: set[str] = set()
        self._triples: list[Triple] = []

    def triples(self, construct: Construct) -> list[Triple]:
        self._triples, self._line = [], construct.line
        if construct.name == "Ontology":
            names = self._terms(construct, "iri? iri?")
            self._ontology = names[0] if names else self._ontology
            self._add(self._ontology, TYPE, OWL.Ontology)
            self._triples += [(self._ontology, OWL.versionIRI, each) for each in names[1:]]
        elif construct.name == "Import":
            self._add(self._ontology, OWL.imports, *self._terms(construct, "iri"))
        elif construct.name == "Annotation":
            self._annotate(self._ontology, [construct])
        else:
            self._axiom(*_apart(construct))
        return self._triples

    def _axiom(self, annotations: list[Construct], axiom: Construct) -> None:
        is_pair = axiom.name in shapes.PAIRS and len(axiom.parts) == 2
        if _sort(axiom) == "axiom " and not is_pair:
            self._annotate(self._term(axiom), annotations)
            return
        for triple in self._statements(axiom):
            self._state(triple, OWL.Axiom, annotations)

    def _statements(self, axiom: Construct) -> list[Triple]:
        name, first = axiom.name, next(iter(axiom.parts), "")
        if name == "Declaration":
            self._check(axiom, "entity")
            assert isinstance(first, Construct)
            return [(self._terms(first, "iri")[0], TYPE, shapes.ENTITIES[first.name])]
        if name == "ClassAssertion":
            cls, member = self._terms(axiom, "class individual")
            return [(member, TYPE, cls)]
        if name in shapes.ASSERTIONS:
            self._check(axiom, shapes.ASSERTIONS[name])
            subject, value = map(self._term, axiom.parts[1:])
            if isinstance(first, Construct):
                return [(value, self._terms(first, "iri")[0], subject)]
            return [(subject, self._term(first), value)]
        if name in shapes.CHARACTERISTICS:
            return [(self._terms(axiom, "property")[0], TYPE, shapes.CHARACTERISTICS[name])]
        if name in shapes.EQUIVALENCES:
            signature, predicate = shapes.EQUIVALENCES[name]
            return [(a, predicate, b) for a, b in pairwise(self._terms(axiom, signature))]
        if name == "SubObjectPropertyOf" and first and _sort(first) == "ObjectPropertyChain ":
            chain, whole = self._terms(axiom, "ObjectPropertyChain property")
            return [(whole, OWL.propertyChainAxiom, chain)]
        if not (link := shapes.LINKS.get(name) or shapes.PAIRS.get(name)):
            raise self._error(f"{name} is not an axiom of OWL 2")
        subject, value = self._linked(axiom, link.signature)
        return [(subject, link.predicate, value)]

    def _state(self, triple: Triple, kind: Term, annotations: list[Construct]) -> None:
        self._add(*triple)
        if annotations:
            self._add(node := self._blank(), TYPE, kind)
            links = (OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget)
            self._triples += [(node, *pair) for pair in zip(links, triple, strict=True)]
            self._annotate(node, annotations)

    def _annotate(self, subject: Term, annotations: list[Construct]) -> None:
        for inner, annotation in map(_apart, annotations):
            predicate, value = self._terms(annotation, "iri value")
            self._state((subject, predicate, value), OWL.Annotation, inner)

    def _term(self, part: Part) -> Term:
        if isinstance(part, str):
            return f"_:n{self._mark}{part[2:].encode().hex()}" if is_blank(part) else self._ok(part)
        if part.name == "Variable":
            self._add(variable := self._terms(part, "iri")[0], TYPE, SWRL.Variable)
            return variable
        if part.name in shapes.LISTS:
            cell_type = None if part.name == "ObjectPropertyChain" else SWRL.AtomList
            return self._list(self._terms(part, shapes.LISTS[part.name]), cell_type)
        _, signature, type_, links = shapes.NODES[part.name]
        node, values = self._blank(), self._linked(part, signature)
        if links[0] in shapes.UNQUALIFIED:
            if not _COUNT.fullmatch(values[0]):
                raise self._error(f"the number of {part.name} must be whole, and not negative")
            links = links if len(values) == 3 else (shapes.UNQUALIFIED[links[0]], links[1])
        self._triples += [(node, TYPE, type_)] if type_ else []
        self._triples += [(node, *pair) for pair in zip(links, values, strict=False)]
        if part.name == "ObjectHasSelf":
            self._add(node, OWL.hasSelf, TRUE)
        return node

    def _linked(self, construct: Construct, signature: str) -> list[Term]:
        """The terms of its parts, with one list for those that repeat."""
        terms = self._terms(construct, signature)
        if not signature.endswith(("+", "*")):
            return terms
        single = signature.count(" ")
        members = terms[single:]
        if signature.endswith("facet+"):
            facets = [
                (self._blank(), *pair) for pair in zip(members[::2], members[1::2], strict=True)
            ]
            self._triples += facets
            members = [node for node, _, _ in facets]
        return [*terms[:single], self._list(members)]

    def _list(self, members: Sequence[Term], cell_type: Term | None = None) -> Term:
        cells = [*(self._blank() for _ in members), RDF.nil]
        for (cell, rest), member in zip(pairwise(cells), members, strict=True):
            self._triples += [(cell, TYPE, cell_type)] if cell_type else []
            self._triples += [(cell, RDF.first, member), (cell, RDF.rest, rest)]
        return cells[0]

    def _terms(self, construct: Construct, signature: str) -> list[Term]:
        self._check(construct, signature)
        return [self._term(part) for part in construct.parts]

    def _check(self, construct: Construct, signature: str) -> None:
        sorts = "".join(map(_sort, construct.parts))
        if not _pattern(signature).fullmatch(sorts):
            found = f"{construct.name}({sorts.strip()[:200]})"
            raise self._error(f"expected {construct.name}({signature}), found {found}")

    def _ok(self, term: Term) -> Term:
        """The term, unless it has a bad IRI or language tag."""
        name = term if is_iri(term) else term[term.rindex('"') + 1 :]
        if name and name not in self._checked:
            try:
                if is_iri(term) or is_typed(term):
                    ox.NamedNode(name.removeprefix("^^")[1:-1])
                else:
                    ox.Literal("", language=tag_of(term))
            except ValueError as error:
                raise self._error(f"{name[:200]}: {error}") from None
            self._checked.add(name)
        return term

    def _add(self, subject: Term, predicate: Term, value: Term) -> None:
        self._triples.append((subject, predicate, value))

    def _blank(self) -> Term:
        return blank(f"b{self._mark}n{next(self._numbers)}")

    def _error(self, reason: str) -> ParseError:
        return ParseError(printable(reason), self._source, self._line)


def _apart(construct: Construct) -> tuple[list[Construct], Construct]:
    """Its annotations, and itself without them."""
    inner = takewhile(lambda part: _sort(part) == "Annotation ", construct.parts)
    annotations = [part for part in inner if isinstance(part, Construct)]
    if annotations:
        construct = construct._replace(parts=construct.parts[len(annotations) :])
    return annotations, construct


def _sort(part: Part) -> str:
    if isinstance(part, str):
        return _SORTS_OF_TERMS[part[0]]
    if node := shapes.NODES.get(part.name):
        return f"{node.sort} "
    return f"{part.name} " if part.name[0].isupper() else f"'{part.name}' "


@cache
def _pattern(signature: str) -> re.Pattern[str]:
    return re.compile(
        re.sub(r"(\w+)([?*+]?) ?", lambda m: f"({_TAKES.get(m[1], m[1])} ){m[2]}", signature)
    )
