"""Anonymous classes in SWRL atoms. Each is unfolded, so that it has its meaning in every regime.

(hasChild some Person)(?x)  in a body    =>    hasChild(?x, ?y) ^ Person(?y)
(hasChild only Person)(?x)  in a head    =>    Person(?y), if also hasChild(?x, ?y)
"""

from collections.abc import Sequence

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.rules import FALSUM, Atom, atom
from rdfrr_store.logic.terms import Term, is_blank
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.at_least_one import is_count
from rdfrr_store.rules.builder import Item, RuleBuilder
from rdfrr_store.rules.builtin_modes import Body
from rdfrr_store.rules.swrl.atoms import Nodes, short_name
from rdfrr_store.rules.swrl.ranges import is_data_range, require_in_range

_AT_LEAST = (OWL.minCardinality, OWL.minQualifiedCardinality)
_AT_MOST = (OWL.maxCardinality, OWL.maxQualifiedCardinality)
_CONSTRUCTS = (
    *(OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf),
    *(OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue, OWL.hasSelf),
    *(*_AT_LEAST, *_AT_MOST, OWL.cardinality, OWL.qualifiedCardinality),
)


class Classes:
    def __init__(self, builder: RuleBuilder, nodes: Nodes) -> None:
        self._builder = builder
        self._nodes = nodes
        self._unfolded: dict[Term, Atom] = {}

    def link(self, subject: Term, predicate: Term, object_: Term) -> Atom:
        """The atom for a property, or for the anonymous inverse of one."""
        if is_blank(predicate):
            return atom(object_, self._nodes.one(predicate, OWL.inverseOf), subject)
        return atom(subject, predicate, object_)

    def condition(self, cls: Term, member: Term) -> Atom:
        if not is_blank(cls) and cls != OWL.Thing:
            return atom(member, TYPE, cls)
        if cls not in self._unfolded:
            head = self._builder.helper("class", [each := self._builder.variable()])
            self._builder.conclude([head], [atom(each, TYPE, cls)])
            with self._nodes.inside(cls):
                for body in self._definitions(cls, each):
                    self._builder.conclude([head], body.items())
            self._unfolded[cls] = head
        return self._unfolded[cls]._replace(args=(member,))

    def conclude(self, cls: Term, member: Term, body: Sequence[Item]) -> None:
        builder, nodes = self._builder, self._nodes
        builder.conclude([atom(member, TYPE, cls)], body)
        if not is_blank(cls):
            return
        construct, value = self._construct(cls)
        with nodes.inside(cls):
            if construct == OWL.intersectionOf:
                for part in nodes.members(value):
                    self.conclude(part, member, body)
            elif construct == OWL.complementOf:
                builder.conclude([FALSUM], [*body, self.condition(value, member)])
            elif construct in (OWL.hasValue, OWL.hasSelf):
                target = value if construct == OWL.hasValue else member
                builder.conclude([self._restricted(cls, member, target)], body)
            elif construct == OWL.allValuesFrom and not is_data_range(value, nodes):
                target = builder.variable()
                self.conclude(value, target, [*body, self._restricted(cls, member, target)])
            elif construct not in _AT_MOST or not (is_count(value, 0) or is_count(value, 1)):
                raise self._unsupported(construct, "head")

    def _definitions(self, cls: Term, member: Term) -> list[Body]:
        nodes, body = self._nodes, Body(self._builder)
        if cls == OWL.Thing:
            return [self._body(atom(member, TYPE, OWL.NamedIndividual))]
        construct, value = self._construct(cls)
        if construct == OWL.unionOf:
            return [self._body(self.condition(part, member)) for part in nodes.members(value)]
        if construct == OWL.oneOf:
            bodies = {each: self._body() for each in nodes.members(value)}
            for each, listed in bodies.items():
                listed.equate(member, each)
            return list(bodies.values())
        if construct == OWL.intersectionOf:
            parts = [part for part in nodes.members(value) if part != OWL.Thing] or [OWL.Thing]
            body.atoms += (self.condition(part, member) for part in parts)
        elif construct in (OWL.hasValue, OWL.hasSelf):
            target = value if construct == OWL.hasValue else member
            body.atoms.append(self._restricted(cls, member, target))
        elif construct == OWL.someValuesFrom:
            self._require_some(cls, member, value, body)
        elif construct in _AT_LEAST and is_count(value, 1):
            filler = nodes.optional(cls, OWL.onClass) or nodes.optional(cls, OWL.onDataRange)
            self._require_some(cls, member, filler or OWL.Thing, body)
        else:
            raise self._unsupported(construct, "body")
        return [body]

    def _require_some(self, cls: Term, member: Term, filler: Term, body: Body) -> None:
        target = self._builder.variable()
        body.atoms.append(self._restricted(cls, member, target))
        if is_data_range(filler, self._nodes):
            require_in_range(filler, target, body, self._nodes)
        elif filler not in (OWL.Thing, RDFS.Resource):
            body.atoms.append(self.condition(filler, target))

    def _body(self, *atoms: Atom) -> Body:
        body = Body(self._builder)
        body.atoms += atoms
        return body

    def _restricted(self, cls: Term, member: Term, target: Term) -> Atom:
        return self.link(member, self._nodes.one(cls, OWL.onProperty), target)

    def _construct(self, cls: Term) -> tuple[Term, Term]:
        found = [each for each in _CONSTRUCTS if each in self._nodes.describe(cls)]
        if len(found) != 1:
            raise self._nodes.error("an anonymous class must be just one OWL class expression")
        return found[0], self._nodes.one(cls, found[0])

    def _unsupported(self, construct: Term, side: str) -> ParseError:
        return self._nodes.error(
            f"this use of owl:{short_name(construct)} in the {side} of a rule is not supported: "
            "rules cannot draw all that follows from it"
        )
