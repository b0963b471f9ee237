"""The class expressions and data ranges of the Manchester syntax: `Cat and eats some Mouse`.

The two are written alike. One is a data range if its property is declared as a data property, or
if it has a datatype or a literal in it.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

from rdfrr_store.files.owl.constructs import Construct, Part, cardinality
from rdfrr_store.files.owl.tokens import OwlTokens
from rdfrr_store.logic.terms import Term, iri, is_literal, literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD

T = TypeVar("T")

_NUMBERS = ("integer", "decimal", "double", "float")
_DATATYPES = (
    *(RDFS.Literal, OWL.real, OWL.rational),
    *(RDF.PlainLiteral, RDF.XMLLiteral, RDF.langString),
)
_BARE_NAMES = {"Thing": OWL.Thing, "Nothing": OWL.Nothing, "Literal": RDFS.Literal} | {
    name: XSD[name]
    for name in (*_NUMBERS, "string", "boolean", "int", "long", "date", "dateTime", "anyURI")
}
_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_COUNTS = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_AFTER_PROPERTY = (*_QUANTIFIERS, *_COUNTS, "value", "Self")
_FACETS = {
    "<": XSD.maxExclusive,
    "<=": XSD.maxInclusive,
    ">": XSD.minExclusive,
    ">=": XSD.minInclusive,
    "langRange": RDF.langRange,
} | {
    name: XSD[name]
    for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")
}
_CONNECTIVES = ("ObjectIntersectionOf", "ObjectUnionOf", "ObjectComplementOf", "ObjectOneOf")


class Descriptions(OwlTokens):
    def __init__(
        self, document: str, source: str, base: str | None, prefixes: Mapping[str, str] = {}
    ) -> None:
        super().__init__(document, source, base, prefixes)
        self.entities: dict[Term, set[str]] = {}
        """What each is declared as, anywhere in the document."""
        self.names: dict[str, Term] = {}
        """For bare words that are not under the prefix `:`."""

    def listed(self, read: Callable[[], T], *separators: str) -> list[T]:
        items = [read()]
        while self.at(*separators or ","):
            self.advance()
            items.append(read())
        return items

    def at_name(self) -> bool:
        """A keyword with a colon looks like a name, and ends what is before it."""
        return self.kind in ("iri", "word") or (self.kind == "name" and not self.at_keyword())

    def at_keyword(self) -> bool:
        is_prefix = self.kind == "name" and self.text.index(":") == len(self.text) - 1
        return is_prefix and self.text[:-1] not in self.prefixes()

    def name(self) -> Term:
        if not self.at_name():
            raise self.expected("a name")
        if self.kind != "word":
            return self.iri()
        if (name := self.in_default_namespace(self.text)) is None:
            raise self.error(f"{self.text} needs a prefix, or a declaration of the prefix ':'")
        self.advance()
        return name

    def in_default_namespace(self, word: str) -> Term | None:
        namespace = self.prefixes().get("")
        return self.names.get(word, None if namespace is None else iri(namespace + word))

    def is_undeclared_word(self) -> bool:
        return self.kind == "word" and self.in_default_namespace(self.text) not in self.entities

    def individual(self) -> Term:
        return self.advance() if self.kind == "blank" else self.name()

    def value(self) -> Term:
        """A literal or an individual."""
        if self.kind == "string":
            return self.quoted_literal()
        if self.kind in _NUMBERS:
            datatype = XSD[self.kind]
            return literal(self.advance()[: -1 if datatype == XSD.float else None], datatype)
        if self.at("true", "false"):
            return literal(self.advance(), XSD.boolean)
        return self.individual()

    def property(self) -> Part:
        if not self.accept("inverse"):
            return self.name()
        is_bracketed, name = self.accept("("), self.name()
        if is_bracketed:
            self.expect(")")
        return self.construct("ObjectInverseOf", name)

    def description(self) -> Part:
        with self.nested():
            return self._joined("ObjectUnionOf", self.listed(self._conjunction, "or"))

    def data_range(self) -> Part:
        return as_data_range(self.description())

    def is_data_property(self, part: Part) -> bool:
        return isinstance(part, str) and "DataProperty" in self.entities.get(part, ())

    def is_data(self, part: Part) -> bool:
        if isinstance(part, Construct):
            is_connective = part.name in _CONNECTIVES and any(map(self.is_data, part.parts))
            return is_connective or part.name == "DatatypeRestriction"
        is_built_in = part in XSD or part in _DATATYPES
        return is_built_in or is_literal(part) or "Datatype" in self.entities.get(part, ())

    def _conjunction(self) -> Part:
        return self._joined("ObjectIntersectionOf", self.listed(self.primary, "and", "that"))

    def _joined(self, name: str, parts: list[Part]) -> Part:
        return self.construct(name, *parts) if parts[1:] else parts[0]

    def primary(self) -> Part:
        if self.accept("not"):
            with self.nested():
                return self.construct("ObjectComplementOf", self.primary())
        if self.accept("("):
            inner = self.description()
            self.expect(")")
            return inner
        if self.accept("{"):
            members = self.listed(self.value)
            self.expect("}")
            return self.construct("ObjectOneOf", *members)
        built_in = _BARE_NAMES.get(self.text) if self.is_undeclared_word() else None
        if built_in and self.in_default_namespace(self.text) is None:
            self.advance()
            return self._with_facets(built_in)
        name = self.property()
        if self.at(*_AFTER_PROPERTY):
            with self.nested():
                return self._restriction(name)
        return self._with_facets(built_in or name)

    def _with_facets(self, name: Part) -> Part:
        if not self.accept("["):
            return name
        facets = [part for pair in self.listed(self._facet, ",", "and") for part in pair]
        self.expect("]")
        return self.construct("DatatypeRestriction", name, *facets)

    def _facet(self) -> tuple[Term, Term]:
        if self.text in _FACETS:
            return _FACETS[self.advance()], self.value()
        if not self.at_iri():
            raise self.expected(f"a facet ({', '.join(_FACETS)})")
        return self.iri(), self.value()

    def _restriction(self, property_: Part) -> Construct:
        keyword, count = self.advance(), []
        if keyword == "Self" or (keyword == "some" and self.accept("Self")):
            return self.construct("ObjectHasSelf", property_)
        if keyword in _COUNTS:
            if not (self.kind == "integer" and self.text.isdigit()):
                raise self.expected("a number")
            count = [cardinality(self.advance())]
        if keyword == "value":
            fillers: list[Part] = [self.value()]
        else:
            fillers = [self.primary()] if not count or self._at_filler() else []
        name = (_QUANTIFIERS | _COUNTS).get(keyword, "HasValue")
        if self.is_data_property(property_) or any(map(self.is_data, fillers)):
            fillers = [as_data_range(each) for each in fillers if not count or each != RDFS.Literal]
            return self.construct(f"Data{name}", *count, property_, *fillers)
        fillers = [each for each in fillers if not count or each != OWL.Thing]
        return self.construct(f"Object{name}", *count, property_, *fillers)

    def _at_filler(self) -> bool:
        return self.at("(", "{") or (self.at_name() and not self.at("and", "or", "that"))


def as_data_range(part: Part) -> Part:
    if isinstance(part, str) or part.name not in _CONNECTIVES:
        return part
    name = part.name.replace("Object", "Data")
    return Construct(name, list(map(as_data_range, part.parts)), part.line)
