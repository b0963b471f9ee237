"""Which joins a string that is typed xsd:string can reach. The others keep their form and plan."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.rules import Atom, Call, Not, Relation, Rule, Summary, View
from rdfrr_store.logic.terms import Term, Var, is_typed_string
from rdfrr_store.logic.vocabulary import OWN, RDF
from rdfrr_store.ontology.string_joins import NEVER_A_STRING, Join, matching_places

_ONLY_PASSING_ON = (
    *(OWN.compatible, OWN.cons, OWN.cell, OWN.cells, OWN.valueOf, OWN["list:"][:-1]),
    *(f"<http://www.w3.org/2000/10/swap/{each}#" for each in ("list", "math", "string", "time")),
    *NEVER_A_STRING,
)


class _Use(NamedTuple):
    rule: int
    term: Term


class _Column(NamedTuple):
    """Of a helper relation; or the subjects (0) or objects (2) of a predicate, or of any."""

    name: Term | None
    position: int
    is_local: bool


_Node = _Use | _Column | None
"""None is a typed string itself."""


def reached(
    joins: Sequence[Join],
    rules: Sequence[Rule],
    is_stored: Callable[[Term | None], bool],
    representative: Mapping[Term, Term],
) -> list[Join]:
    """`rules` starts with those of the joins. `is_stored` says whether a predicate has one."""
    if not joins:
        return []
    flow = _Flow(rules, is_stored, representative)
    targets: dict[_Node, list[_Node]] = defaultdict(list)

    def sources(node: _Node) -> list[_Node]:
        found = list(flow.sources(node))
        for each in found:
            targets[each].append(node)
        return found

    starts: list[_Node] = [_Use(join.rule, join.term) for join in joins]
    reachable(starts, sources)
    typed = set(reachable([None], targets.get))
    return [join for join, start in zip(joins, starts, strict=True) if start in typed]


class _Flow:
    def __init__(
        self,
        rules: Sequence[Rule],
        is_stored: Callable[[Term | None], bool],
        representative: Mapping[Term, Term],
    ) -> None:
        self._rules, self._is_stored, self._first = rules, is_stored, representative
        self._concluding = multimap((self._name(r.head.relation), n) for n, r in enumerate(rules))
        self._calling = multimap(
            (each.relation.predicate, (n, each))
            for n, rule in enumerate(rules)
            for each in rule.body
            if isinstance(each, Atom | Not | Summary) and each.relation.view is View.LOCAL
        )

    def sources(self, node: _Node) -> Iterator[_Node]:
        if isinstance(node, _Use):
            yield from self._of_use(*node)
        elif node is not None:
            yield from self._of_helper(node) if node.is_local else self._of_triples(node)

    def _of_use(self, number: int, term: Term) -> Iterator[_Node]:
        if not isinstance(term, Var):
            yield from [None] * is_typed_string(term)
            yield from (_Use(number, member) for member in members_of(term) or ())
        head, body = self._rules[number][:2]
        places = [(body[n], i) for n, i in matching_places(body) if body[n].args[i] == term]
        if not places:
            places = [(c, i) for c in body for i, arg in enumerate(c.args) if arg == term]
        for condition, position in places:
            match condition:
                case Atom(relation) if isinstance(term, Var) or relation.view is View.LOCAL:
                    yield self._column(condition, position)
                case Call(builtin, args) if isinstance(term, Var):
                    is_result = any(position not in mode for mode in builtin.modes)
                    yield from [None] * (
                        is_result and not builtin.name.startswith(_ONLY_PASSING_ON)
                    )
                    yield from (_Use(number, arg) for arg in args if is_result)
                    yield from [_Column(RDF.first, 2, False)] * (builtin.name == OWN.valueOf)
                case Summary(relation, _, fold) if isinstance(term, Var):
                    is_key = position in dict(fold.keys).values()
                    yield from [None] * (not is_key and not fold.needs_keys)
                    yield from (_Column(relation.predicate, n, True) for n in range(fold.width))
        if head.relation.view is View.LOCAL:  # its callers may give it
            yield from (self._column(head, n) for n, arg in enumerate(head.args) if arg == term)

    def _of_helper(self, column: _Column) -> Iterator[_Node]:
        name, position, _ = column
        for number in self._concluding.get((name, True), ()):
            args = self._rules[number].head.args
            yield from (_Use(number, arg) for arg in args[position : position + 1])
        for number, call in self._calling.get(name, ()):
            outer = dict(call.fold.keys).get(position) if isinstance(call, Summary) else position
            yield from (_Use(number, arg) for n, arg in enumerate(call.args) if n == outer)

    def _of_triples(self, column: _Column) -> Iterator[_Node]:
        name, position, _ = column
        if position == 2 and self._is_stored(name):
            yield None
        keys = [(name, False), (None, False)] if name else self._concluding
        for key in (key for key in keys if not key[1]):
            for number in self._concluding.get(key, ()):
                yield _Use(number, self._rules[number].head.triple[position])

    def _column(self, atom: Atom, position: int) -> _Column:
        name, is_local = self._name(atom.relation)
        return _Column(name, position * 2 if name and not is_local else position, is_local)

    def _name(self, relation: Relation) -> tuple[Term | None, bool]:
        name, is_local = relation.predicate, relation.view is View.LOCAL
        return self._first.get(name, name) if name and not is_local else name, is_local
