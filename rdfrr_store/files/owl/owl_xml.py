"""OWL/XML, which has an element for each pair of brackets of the functional syntax."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from rdfrr_store.files.nesting import too_deep
from rdfrr_store.files.owl.constructs import Construct, Part, cardinality, typed_literal
from rdfrr_store.files.owl.shapes import ENTITIES
from rdfrr_store.files.owl.tokens import PREDECLARED
from rdfrr_store.files.xml_parser import XmlParser
from rdfrr_store.logic.terms import Term, blank, iri, literal
from rdfrr_store.logic.vocabulary import RDF
from rdfrr_store.syntax.tokens import DEEPEST_NESTING, resolve

_WITH_TEXT = ("Literal", "IRI", "AbbreviatedIRI", "Import")
_STANDS_ALONE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:|//|\.\.?/")


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    line: int
    base: str | None
    """The nearest xml:base."""
    language: str
    parts: list[Part] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)


class OwlXml:
    def __init__(self, texts: Iterable[str], source: str, base: str) -> None:
        self.declared: dict[str, str] = {}
        self._texts, self._source, self._base = texts, source, base
        self._parser = XmlParser(source)
        self._namespaces = dict(PREDECLARED)
        self._open: list[_Element] = []
        self._read: list[Construct] = []

    def constructs(self) -> Iterator[Construct]:
        expat = self._parser.expat
        expat.StartElementHandler, expat.EndElementHandler = self._start, self._end
        expat.CharacterDataHandler = self._text
        for _ in self._parser.read(self._texts):
            yield from self._read
            self._read.clear()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, line = tag.rpartition(":")[2], self._parser.expat.CurrentLineNumber
        outer = self._open[-1] if self._open else _Element("", {}, line, None, "")
        if len(self._open) > DEEPEST_NESTING:
            raise too_deep("elements", DEEPEST_NESTING, self._source, line)
        if outer.name in (*_WITH_TEXT, *ENTITIES, "AnonymousIndividual", "Prefix"):
            raise self._parser.error(f"<{outer.name}> cannot have an element in it")
        base = self._absolute(attributes["xml:base"], outer) if "xml:base" in attributes else None
        language = attributes.get("xml:lang", outer.language)
        element = _Element(name, attributes, line, base or outer.base, language)
        if not self._open:
            self._read.append(self._header(element))
        self._open.append(element)

    def _header(self, root: _Element) -> Construct:
        if root.name != "Ontology":
            raise self._parser.error(f"OWL/XML starts with <Ontology>, not <{root.name}>")
        for key, namespace in root.attributes.items():
            if key.startswith("xmlns:"):
                self._namespaces[key.removeprefix("xmlns:")] = namespace
        names = filter(None, map(root.attributes.get, ("ontologyIRI", "versionIRI")))
        return Construct("Ontology", [iri(self._absolute(n, root)) for n in names], root.line)

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.name in _WITH_TEXT:
            element.texts.append(text)
        elif not text.isspace():
            raise self._parser.error(f"<{element.name}> cannot have text in it")

    def _end(self, tag: str) -> None:
        element = self._open.pop()
        if not self._open:
            return
        outer = self._open[-1]
        if element.name == "Prefix":
            prefix = self._attribute(element, "name").removesuffix(":")
            namespace = self._absolute(self._attribute(element, "IRI"), element)
            self.declared[prefix] = self._namespaces[prefix] = namespace
        elif len(self._open) == 1:
            self._read.append(self._construct(element))
        elif element.name == "FacetRestriction":
            outer.parts += [iri(self._attribute(element, "facet")), *element.parts]
        elif element.name in ENTITIES and outer.name != "Declaration":
            outer.parts.append(self._named(element))
        else:
            outer.parts.append(self._term(element) or self._construct(element))

    def _construct(self, element: _Element) -> Construct:
        name, parts = element.name, element.parts
        if name in (*ENTITIES, "Variable", "BuiltInAtom"):
            parts.insert(0, self._named(element))
        elif name == "Import":
            parts.append(iri(self._absolute("".join(element.texts), element)))
        elif name.endswith("Cardinality"):
            parts.insert(0, cardinality(self._attribute(element, "cardinality").strip()))
        return Construct(name, parts, element.line)

    def _term(self, element: _Element) -> Term | None:
        text = "".join(element.texts)
        match element.name:
            case "IRI":
                return iri(self._absolute(text, element))
            case "AbbreviatedIRI":
                return self._expanded(text)
            case "AnonymousIndividual":
                return blank(self._attribute(element, "nodeID").removeprefix("_:"))
            case "Literal":
                given = element.attributes.get("datatypeIRI")
                datatype = iri(self._absolute(given, element)) if given else RDF.PlainLiteral
                if datatype in (RDF.PlainLiteral, RDF.langString):
                    return literal(text, language=element.language)
                return typed_literal(text, datatype)
        return None

    def _named(self, element: _Element) -> Term:
        if "abbreviatedIRI" in element.attributes:
            return self._expanded(element.attributes["abbreviatedIRI"])
        return iri(self._absolute(self._attribute(element, "IRI"), element))

    def _attribute(self, element: _Element, name: str) -> str:
        if name not in element.attributes:
            raise self._parser.error(f"<{element.name}> needs the attribute {name}")
        return element.attributes[name]

    def _expanded(self, name: str) -> Term:
        prefix, colon, local = name.strip().partition(":")
        prefix, local = (prefix, local) if colon else ("", prefix)
        if prefix not in self._namespaces:
            raise self._parser.error(f"the prefix '{prefix}:' is not declared")
        return iri(self._namespaces[prefix] + local)

    def _absolute(self, reference: str, element: _Element) -> str:
        """Protégé shortens an IRI by cutting off xml:base, even in the middle of a word."""
        reference, base = reference.strip(), element.base
        if base and not _STANDS_ALONE.match(reference):
            return (base.partition("#")[0] if reference[:1] == "#" else base) + reference
        try:
            return resolve(reference, base or self._base)
        except ValueError:
            raise self._parser.error(f"cannot resolve the IRI {reference!r}") from None
