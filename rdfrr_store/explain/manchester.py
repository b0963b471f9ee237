"""Blank nodes written out: class expressions much as in Manchester syntax, and lists as lists.

    [ owl:onProperty :hasTopping ; owl:someValuesFrom :Cheese ]   =>   (:hasTopping some :Cheese)

Whatever is no proper expression is written as in Turtle. `...` stands for what is left out.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby

from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.terms import Term, is_blank, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL, RDF, XSD
from rdfrr_store.ontology.class_expressions import STRUCTURE

Description = Sequence[tuple[Term, Term]]
"""The predicates and objects that spell a blank node."""

FACET_SIGNS = {
    XSD.minInclusive: ">=",
    XSD.minExclusive: ">",
    XSD.maxInclusive: "<=",
    XSD.maxExclusive: "<",
    RDF.langRange: "langRange",
    **{XSD[name]: name for name in ("length", "minLength", "maxLength", "pattern")},
    **{XSD[name]: name for name in ("totalDigits", "fractionDigits", "whiteSpace", "enumeration")},
}
SPELLING = STRUCTURE | {
    *FACET_SIGNS,
    *(OWL.members, OWL.distinctMembers),
    *(OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue),
}
"""An axiom that is a blank node keeps one triple of its own: its type or its sourceIndividual."""

_PREFIXES = {OWL.complementOf: "not", OWL.datatypeComplementOf: "not", OWL.inverseOf: "inverse"}
_JOINTS = {OWL.intersectionOf: " and ", OWL.unionOf: " or "}
_QUANTIFIERS = {OWL.someValuesFrom: "some", OWL.allValuesFrom: "only", OWL.hasValue: "value"}
_COUNTS = {
    **dict.fromkeys((OWL.minCardinality, OWL.minQualifiedCardinality), "min"),
    **dict.fromkeys((OWL.maxCardinality, OWL.maxQualifiedCardinality), "max"),
    **dict.fromkeys((OWL.cardinality, OWL.qualifiedCardinality), "exactly"),
}
_MORE = "..."
_DEEPEST = 12
_MEMBERS_SHOWN = 12
_TERMS_SHOWN = 300


class Manchester:
    """For one term: it counts what it writes, because shared parts can make that exponential."""

    def __init__(
        self,
        descriptions: Mapping[Term, Description],
        name: Callable[[Term], str],
        prominent: Collection[Term] = (),
        deepest: int = _DEEPEST,
        members_shown: int = _MEMBERS_SHOWN,
    ) -> None:
        """A long list keeps its first members, and those that are `prominent`."""
        self._descriptions, self._name, self._prominent = descriptions, name, prominent
        self._deepest, self._members_shown = deepest, members_shown
        self._path: list[Term] = []
        self._left = _TERMS_SHOWN

    def text(self, term: Term) -> str:
        self._left -= 1
        if term not in self._descriptions and not members_of(term):
            return self._name(term)
        if term in self._path or len(self._path) == self._deepest or self._left < 0:
            return f"({_MORE})"
        self._path.append(term)
        text = self._expression(term) or self._as_in_turtle(term)
        self._path.pop()
        return text

    def _expression(self, node: Term) -> str | None:
        if members := self._members(node):
            return f"({self._joined(members, ' ')})"
        parts = dict(self._descriptions[node])
        if len(parts) < len(self._descriptions[node]):
            return None
        if OWL.onProperty in parts:
            return self._restriction(parts.pop(OWL.onProperty), parts)
        if parts.keys() == {OWL.onDatatype, OWL.withRestrictions}:
            facets = self._members(parts[OWL.withRestrictions])
            datatype = self.text(parts[OWL.onDatatype])
            return f"{datatype}[{self._joined(facets, ', ')}]" if facets else None
        return self._constructed(*parts.popitem()) if len(parts) == 1 else None

    def _constructed(self, constructor: Term, value: Term) -> str | None:
        if constructor in _PREFIXES:
            return f"({_PREFIXES[constructor]} {self.text(value)})"
        if constructor in FACET_SIGNS:
            return f"{FACET_SIGNS[constructor]} {self.text(value)}"
        members = self._members(value)
        if members and constructor in _JOINTS:
            return f"({self._joined(members, _JOINTS[constructor])})"
        return (
            f"{{{self._joined(members, ', ')}}}" if members and constructor == OWL.oneOf else None
        )

    def _restriction(self, predicate: Term, parts: dict[Term, Term]) -> str | None:
        fillers = [parts.pop(each) for each in (OWL.onClass, OWL.onDataRange) if each in parts]
        if len(parts) != 1:
            return None
        kind, value = parts.popitem()
        lexical = literal_parts(value).text if is_literal(value) else ""
        if kind in _COUNTS and lexical.isdecimal() and len(fillers) == ("ualified" in kind):
            words = [_COUNTS[kind], lexical, *map(self.text, fillers)]
        elif kind in _QUANTIFIERS and not fillers:
            words = [_QUANTIFIERS[kind], self.text(value)]
        elif kind == OWL.hasSelf and lexical in ("true", "1") and not fillers:
            words = ["Self"]
        else:
            return None
        return f"({self.text(predicate)} {' '.join(words)})"

    def _as_in_turtle(self, node: Term) -> str:
        pairs = self._descriptions[node]
        shown = [f"{self._name(p)} {self.text(o)}" for p, o in pairs[:_MEMBERS_SHOWN]]
        return f"[ {' ; '.join(shown + [_MORE] * (len(pairs) > len(shown)))} ]"

    def _members(self, cell: Term) -> list[Term] | None:
        """None unless it is a list with a member. The last is `...` if it has no known end."""
        if members := members_of(cell):
            return members
        met: dict[Term, Term] = {}
        while cell not in met and (self._prominent or len(met) <= self._members_shown):
            match self._descriptions.get(cell):
                case [(RDF.first, first), (RDF.rest, rest)]:
                    met[cell], cell = first, rest
                case _:
                    break
        if not met or not (cell == RDF.nil or is_blank(cell)):
            return None
        return [*met.values(), *[_MORE] * (cell != RDF.nil)]

    def _joined(self, members: Sequence[Term], joint: str) -> str:
        def is_shown(place: int) -> bool:
            is_wanted = place < self._members_shown or members[place] in self._prominent
            return is_wanted and members[place] != _MORE and self._left > 0

        texts: list[str] = []
        for are_shown, places in groupby(range(len(members)), is_shown):
            texts += (self.text(members[place]) for place in places) if are_shown else [_MORE]
        return joint.join(texts)
