"""The frames of the Manchester syntax: `Class: Cat  SubClassOf: eats some Mouse`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from rdfrr_store.errors import ParseError
from rdfrr_store.files.owl.constructs import Construct, Part
from rdfrr_store.files.owl.descriptions import Descriptions
from rdfrr_store.files.owl.rule_text import RuleText
from rdfrr_store.files.owl.shapes import CHARACTERISTICS
from rdfrr_store.logic.terms import is_iri, is_literal
from rdfrr_store.logic.vocabulary import is_standard

_Read = Callable[[Descriptions], Part]
_CLASS: _Read = Descriptions.description
_RANGE: _Read = Descriptions.data_range
_PROPERTY: _Read = Descriptions.property
_NAME: _Read = Descriptions.name
_INDIVIDUAL: _Read = Descriptions.individual

_SUBJECTS = {
    "Class": _CLASS,
    "Datatype": _NAME,
    "ObjectProperty": _PROPERTY,
    "DataProperty": _NAME,
    "AnnotationProperty": _NAME,
    "Individual": _INDIVIDUAL,
}
_EACH = {
    ("Class", "SubClassOf:"): ("SubClassOf", _CLASS),
    ("Class", "SuperClassOf:"): ("SubClassOf", _CLASS),
    ("Class", "EquivalentTo:"): ("EquivalentClasses", _CLASS),
    ("Class", "DisjointWith:"): ("DisjointClasses", _CLASS),
    ("Class", "Individuals:"): ("ClassAssertion", _INDIVIDUAL),
    ("Datatype", "EquivalentTo:"): ("DatatypeDefinition", _RANGE),
    ("ObjectProperty", "Domain:"): ("ObjectPropertyDomain", _CLASS),
    ("ObjectProperty", "Range:"): ("ObjectPropertyRange", _CLASS),
    ("ObjectProperty", "SubPropertyOf:"): ("SubObjectPropertyOf", _PROPERTY),
    ("ObjectProperty", "SuperPropertyOf:"): ("SubObjectPropertyOf", _PROPERTY),
    ("ObjectProperty", "EquivalentTo:"): ("EquivalentObjectProperties", _PROPERTY),
    ("ObjectProperty", "DisjointWith:"): ("DisjointObjectProperties", _PROPERTY),
    ("ObjectProperty", "InverseOf:"): ("InverseObjectProperties", _PROPERTY),
    ("DataProperty", "Domain:"): ("DataPropertyDomain", _CLASS),
    ("DataProperty", "Range:"): ("DataPropertyRange", _RANGE),
    ("DataProperty", "SubPropertyOf:"): ("SubDataPropertyOf", _NAME),
    ("DataProperty", "SuperPropertyOf:"): ("SubDataPropertyOf", _NAME),
    ("DataProperty", "EquivalentTo:"): ("EquivalentDataProperties", _NAME),
    ("DataProperty", "DisjointWith:"): ("DisjointDataProperties", _NAME),
    ("AnnotationProperty", "Domain:"): ("AnnotationPropertyDomain", _NAME),
    ("AnnotationProperty", "Range:"): ("AnnotationPropertyRange", _NAME),
    ("AnnotationProperty", "SubPropertyOf:"): ("SubAnnotationPropertyOf", _NAME),
    ("Individual", "Types:"): ("ClassAssertion", _CLASS),
    ("Individual", "SameAs:"): ("SameIndividual", _INDIVIDUAL),
    ("Individual", "DifferentFrom:"): ("DifferentIndividuals", _INDIVIDUAL),
}
"""The sections of a frame in which each item makes an axiom with the frame's subject."""
_SUBJECT_LAST = ("SuperClassOf:", "SuperPropertyOf:", "Types:")
_TOGETHER = {
    ("Class", "DisjointUnionOf:"): ("DisjointUnion", _CLASS),
    ("Class", "HasKey:"): ("HasKey", _PROPERTY),
}
_WITHOUT_FRAME = {
    "EquivalentClasses:": ("EquivalentClasses", _CLASS),
    "DisjointClasses:": ("DisjointClasses", _CLASS),
    "EquivalentProperties:": ("EquivalentObjectProperties", _PROPERTY),
    "DisjointProperties:": ("DisjointObjectProperties", _PROPERTY),
    "SameIndividual:": ("SameIndividual", _INDIVIDUAL),
    "DifferentIndividuals:": ("DifferentIndividuals", _INDIVIDUAL),
}
_FRAME = re.compile(
    rf"""(?s)"(?:[^"\\]++|\\.)*+"|<[^<>"\s]*+>|(?<!\S)(?:#[^\n]*+|({"|".join(_SUBJECTS)}):(?=\s))"""
)


class Manchester(RuleText):
    def constructs(self) -> Iterator[Construct]:
        while self.accept("Prefix:"):
            self.declare_prefix()
        self._note_entities()
        if self.accept("Ontology:"):
            names = []
            while self.at_name():
                names.append(self.name())
            yield self.construct("Ontology", *names)
        while self.kind != "end":
            if self.accept("Import:"):
                yield self.construct("Import", self.name())
            elif self.at("Annotations:"):
                yield from self._annotations()
            elif self.accept("Rule:"):
                yield from self.rules(self._annotations())
            elif self.at(*_WITHOUT_FRAME):
                name, read = _WITHOUT_FRAME[self.advance()]
                yield self.construct(name, *self._annotations(), *self._items(read))
            elif self.kind == "name" and self.text[:-1] in _SUBJECTS:
                yield from self._frame(self.advance()[:-1])
            else:
                raise self.expected("a frame such as 'Class:', or a section that this frame has")

    def _note_entities(self) -> None:
        """A name may be used before its frame. A fault is left to be found in its turn."""
        ahead = Descriptions(self.document, self.source, self.base, self.declared)
        for found in _FRAME.finditer(self.document):
            if found[1]:
                with suppress(ParseError):
                    ahead.end = found.end()
                    ahead.advance()
                    if ahead.at_name():
                        self.entities.setdefault(ahead.name(), set()).add(found[1])

    def _frame(self, kind: str) -> Iterator[Construct]:
        annotations, subject = self._annotations(), _SUBJECTS[kind](self)
        if isinstance(subject, str) and is_iri(subject) and not is_standard(subject):
            entity = self.construct("NamedIndividual" if kind == "Individual" else kind, subject)
            yield self.construct("Declaration", *annotations, entity)
        while True:
            section = (kind, self.text)
            if section in _TOGETHER:
                name, read = _TOGETHER[kind, self.advance()]
                yield self.construct(name, *self._annotations(), subject, *self._items(read))
            elif read_item := self._reader_of_items(*section):
                self.advance()
                yield from self.listed(partial(self._annotated, partial(read_item, subject)))
            else:
                return

    def _reader_of_items(self, kind: str, keyword: str) -> Callable[[Part], Construct] | None:
        match kind, keyword:
            case _, "Annotations:":
                return self._annotation_of
            case "ObjectProperty" | "DataProperty", "Characteristics:":
                return partial(self._characteristic, kind)
            case "ObjectProperty", "SubPropertyChain:":
                return self._chain
            case "Individual", "Facts:":
                return self._fact
        return partial(self._item, kind, keyword) if (kind, keyword) in _EACH else None

    def _item(self, kind: str, keyword: str, subject: Part) -> Construct:
        name, read = _EACH[kind, keyword]
        pair = (read(self), subject) if keyword in _SUBJECT_LAST else (subject, read(self))
        return self.construct(name, *pair)

    def _items(self, read: _Read) -> list[Part]:
        """The W3C parts the properties of a key by spaces, and Protégé by commas."""
        items = [read(self)]
        while self.accept(",") or (read is _PROPERTY and self.at_name()):
            items.append(read(self))
        return items

    def _characteristic(self, kind: str, subject: Part) -> Construct:
        if self.text + kind not in CHARACTERISTICS:
            raise self.expected("a characteristic such as 'Functional'")
        return self.construct(self.advance() + kind, subject)

    def _chain(self, subject: Part) -> Construct:
        chain = self.construct("ObjectPropertyChain", *self.listed(self.property, "o"))
        return self.construct("SubObjectPropertyOf", chain, subject)

    def _fact(self, subject: Part) -> Construct:
        sign = "Negative" if self.accept("not") else ""
        property_, value = self.property(), self.value()
        kind = "Data" if is_literal(value) else "Object"
        return self.construct(f"{sign}{kind}PropertyAssertion", property_, subject, value)

    def _annotation_of(self, subject: Part) -> Construct:
        return self.construct("AnnotationAssertion", self.name(), subject, self.value())

    def _annotation(self) -> Construct:
        return self.construct("Annotation", self.name(), self.value())

    def _annotations(self) -> list[Construct]:
        if not self.accept("Annotations:"):
            return []
        with self.nested():
            return self.listed(partial(self._annotated, self._annotation))

    def _annotated(self, read: Callable[[], Construct]) -> Construct:
        annotations, (name, parts, line) = self._annotations(), read()
        return Construct(name, [*annotations, *parts], line)
