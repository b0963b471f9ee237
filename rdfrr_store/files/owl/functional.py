"""The functional syntax: `SubClassOf(:Cat ObjectSomeValuesFrom(:eats :Mouse))`."""

from collections.abc import Iterator

from rdfrr_store.files.owl.constructs import Construct, Part, cardinality
from rdfrr_store.files.owl.tokens import OwlTokens


class Functional(OwlTokens):
    def constructs(self) -> Iterator[Construct]:
        while self.accept("Prefix"):
            self.expect("(")
            prefix = self.prefix()
            self.expect("=")
            self.declared[prefix] = self.iri_reference()
            self.expect(")")
        self.expect("Ontology")
        self.expect("(")
        names = []
        while self.at_iri():
            names.append(self.iri())
        yield self.construct("Ontology", *names)
        while not self.accept(")"):
            if self.kind != "word":
                raise self.expected("an axiom or ')'")
            yield self._construct()
        if self.kind != "end":
            raise self.expected("nothing after the ontology")

    def _construct(self) -> Construct:
        name, line = self.advance(), self.line()
        return Construct(name, self._parts(name), line)

    def _parts(self, name: str) -> list[Part]:
        parts: list[Part] = []
        self.expect("(")
        with self.nested():
            while self.text != ")":
                if name == "HasKey" and self.text == "(":
                    parts += self._parts("")
                else:
                    parts.append(self._part())
        self.advance()
        return parts

    def _part(self) -> Part:
        match self.kind:
            case "name" | "iri":
                return self.iri()
            case "word":
                return self._construct()
            case "string":
                return self.quoted_literal()
            case "blank":
                return self.advance()
            case "integer" if self.text.isdigit():
                return cardinality(self.advance())
        raise self.expected("an IRI, a literal, an expression or ')'")
