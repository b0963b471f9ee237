"""SWRL as Protégé shows it: `Person(?p) ^ age(?p, ?a) ^ swrlb:lessThan(?a, 18) -> Child(?p)`.

The Manchester syntax has the same rules, with commas.
"""

import re
from collections.abc import Iterator

from rdfrr_store.files.owl.constructs import Construct, Part
from rdfrr_store.files.owl.descriptions import Descriptions, as_data_range
from rdfrr_store.files.owl.tokens import PREDECLARED
from rdfrr_store.logic.terms import Term, iri, is_literal, literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, Namespace

_SWRLB = Namespace(PREDECLARED["swrlb"])
_AND = (",", "^", "\u2227", "\u02c4")
_ARROWS = ("->", "\u2192")
_NEXT_RULE = re.compile(r", *\n[^\n]*\) -> ")
_SEVERAL_ARGUMENTS = re.compile(r"\s*\([^(),]*,")
_VARIABLES = "urn:swrl:var#"
_EQUALITIES = {
    **dict.fromkeys(("SameAs", "sameAs"), OWL.sameAs),
    **dict.fromkeys(("DifferentFrom", "differentFrom"), OWL.differentFrom),
}
_ATOMS = {OWL.sameAs: "SameIndividualAtom", OWL.differentFrom: "DifferentIndividualsAtom"}
_BUILTIN = re.compile(
    rf"<({re.escape(PREDECLARED['swrlb'])}|http://sq?wrl\.stanford\.edu/ontologies/built-ins/)"
)
# Protégé may leave out `swrlb:`. These can have two arguments or fewer, as a property does.
_BARE_BUILTIN = re.compile(
    r"(greater|less)Than(OrEqual)?|equal|notEqual|add|multiply|unary(Plus|Minus)|abs|ceiling|floor"
    r"|round(HalfToEven)?|sin|cos|tan|booleanNot|string(EqualIgnoreCase|Concat|Length)"
    r"|normalizeSpace|(upper|lower)Case|containsIgnoreCase|(starts|ends)With|sublist|listConcat"
)
_BUILTIN_OR_PROPERTY = ("contains", "empty", "first", "length", "matches", "member", "rest")


class RuleText(Descriptions):
    def constructs(self) -> Iterator[Construct]:
        """Rules, each with or without a name such as `S1:`, and the prefixes that they use."""
        while self.kind != "end":
            if self.text.lower() in ("prefix", "prefix:", "@prefix"):
                self.advance()
                self.declare_prefix()
                self.accept(".")
            else:
                name = self.advance()[:-1] if self.at_keyword() else "Rule"
                label = self.construct("Annotation", RDFS.label, literal(name))
                yield from self.rules([] if name == "Rule" else [label])
                self.accept(".")

    def rules(self, annotations: list[Construct]) -> Iterator[Construct]:
        """One, or several with a comma and a line break between them, as Protégé 4 saved them."""
        while True:
            body = [] if self.at(*_ARROWS) else self.listed(self._condition, *_AND)
            if not self.at(*_ARROWS):
                raise self.expected("'^' or '->'")
            self.advance()
            head = [self._conclusion()] if self._at_head() else []
            while head and self.at(*_AND) and not _NEXT_RULE.match(self.document, self.start):
                self.advance()
                head.append(self._conclusion())
            sides = self.construct("Body", *body), self.construct("Head", *head)
            yield Construct("DLSafeRule", [*annotations, *sides], (body or head or sides)[0].line)
            if not self.accept(","):
                return
            annotations = []

    def _at_head(self) -> bool:
        """An empty line ends a rule that has no head."""
        gap = self.document[self.previous_end : self.start]
        is_ended = self.at(".") or re.search(r"\n\s*\n", gap)
        return not is_ended and (self.at_name() or self.at("(", "{"))

    def _condition(self) -> Construct:
        word = self.text if self.is_undeclared_word() else ""
        if word in _BUILTIN_OR_PROPERTY:
            raise self.error(f"{word} may be a builtin or not: write swrlb:{word} or :{word}")
        if _BARE_BUILTIN.fullmatch(word):
            return self._atom(_SWRLB[self.advance()], word)
        return self._conclusion()

    def _conclusion(self) -> Construct:
        word = self.text if self.is_undeclared_word() else ""
        if word in _EQUALITIES:
            return self._atom(_EQUALITIES[self.advance()], word)
        if word and _SEVERAL_ARGUMENTS.match(self.document, self.end):
            return self._atom(self.name(), word)  # `date` is no datatype here
        return self._atom(self.primary(), word)

    def _atom(self, predicate: Part, word: str) -> Construct:
        self.expect("(")
        args = [] if self.at(")") else self.listed(self._argument)
        self.expect(")")
        if isinstance(predicate, str):
            if _BUILTIN.match(predicate):
                return self.construct("BuiltInAtom", predicate, *args)
            if len(args) not in (1, 2):
                return self.construct("BuiltInAtom", _SWRLB[word] if word else predicate, *args)
            if predicate in _ATOMS:
                return self.construct(_ATOMS[predicate], *args)
        if len(args) == 1 and self.is_data(predicate):
            return self.construct("DataRangeAtom", as_data_range(predicate), *args)
        if len(args) == 1:
            return self.construct("ClassAtom", predicate, *args)
        has_literal = any(isinstance(each, str) and is_literal(each) for each in args)
        kind = "Data" if has_literal or self.is_data_property(predicate) else "Object"
        return self.construct(f"{kind}PropertyAtom", predicate, *args)

    def _argument(self) -> Part:
        if self.accept("?"):
            return self.construct("Variable", self._variable())
        word = self.text if self.is_undeclared_word() else ""
        if len(word) == 1 or (word and re.search(rf"\?{re.escape(word)}\s*[,)]", self.document)):
            raise self.error(f"write ?{word} for a variable, or :{word} for an individual")
        return self.value()

    def _variable(self) -> Term:
        if self.kind in ("word", "integer", "float"):
            return iri(_VARIABLES + self.advance())
        return self.name()
