"""The generic rules: a dozen or so, whatever the size of the ontology, with its axioms as columns.

    ?x a :Dog <= ?x :barksAt ?y .
    ?x a :Cat <= ?x :purrsAt ?y .    =>    direct(?x ?k0) <= (?k0 ?k1) in {...}, step(?x ?k1 ?y) .

    step(s p o)    a triple that is entailed without a last use of transitivity
    edge(s p o)    any triple, but for the memberships that rules conclude
    direct(x c)    a membership that is entailed without a last step up the class hierarchy
    member(x c)    any membership
    triple(s p o)  any triple

Guarantees: they read only each other, stored triples and tables, so nothing that reads them can be
in a cycle with them. They give all of a relation, unless it is in `beyond`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Condition,
    Listing,
    Relation,
    Rule,
    Values,
    View,
    Walk,
    atom,
    substitute_rule,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.estimate import rows_for_each
from rdfrr_store.rewrite.families import Family, families, is_parameter
from rdfrr_store.rewrite.influence import Influence
from rdfrr_store.rewrite.program import Program, copied_role, is_transitivity
from rdfrr_store.rewrite.sideways import always, bound_positions, order
from rdfrr_store.rewrite.unfold import STORED_FACTS

STEP, EDGE, DIRECT, MEMBER, TRIPLE = (
    Relation(View.GENERIC, name) for name in ("step", "edge", "direct", "member", "triple")
)
OF_TRIPLES = (STEP, EDGE, TRIPLE)
CHAINS = "transitive properties"
"""The origin of the rule whose last condition adds one step to a chain."""

_X, _P, _Q, _Y, _Z = map(Var, ("?x", "?p", "?q", "?y", "?z"))
_MEMBERSHIPS = 10
"""About how many classes an individual is in."""


class Columns:
    def __init__(self, program: Program) -> None:
        self._program = program

    @lazy
    def beyond(self) -> Influence:
        """What a negation, an aggregate, a backward rule or a recursion on values bears on."""
        program = self._program
        making = [rule for rule in program.given if rule.makes_values]
        return program.influence_of(
            [*filter(_is_beyond, program.given), *program.on_a_cycle(making)]
        )

    def covers(self, rule: Rule) -> bool:
        return not _is_beyond(rule) and not self.beyond.reaches(rule)

    def rule_for(self, relation: Relation) -> Rule:
        """The relation, as far as the generic rules give it."""
        view, predicate, cls = relation
        asked = atom(_X, predicate or _P, cls or _Y, view)
        return Rule(asked, (self.atom(asked, ()),), "the generic rules")

    def atom(self, asked: Atom, parameters: Sequence[Term]) -> Atom:
        """The generic atom with the same matches."""
        if (view := asked.relation.view) is View.STORED:
            return asked
        if view is View.LOCAL:
            return Atom(Relation(View.GENERIC, f"generic {asked.relation.predicate}"), asked.args)
        subject, predicate, object_ = asked.triple
        if predicate == TYPE:
            return Atom(DIRECT if view is View.DIRECT else MEMBER, (subject, object_))
        is_open = isinstance(predicate, Var) and predicate not in parameters
        return Atom(TRIPLE if is_open else STEP if view is View.STEP else EDGE, asked.triple)

    def plain_atom(self, generic: Atom) -> Atom | None:
        """The reverse, where the specific rules have an atom with the same matches."""
        relation, args = generic
        if relation == MEMBER:
            plain = atom(args[0], TYPE, args[1])
        elif relation == TRIPLE or (relation == EDGE and not isinstance(args[1], Var)):
            plain = atom(args[0], args[1], args[2])
        else:
            return None
        return None if plain.relation in self.beyond else plain

    def definition(self, relation: Relation, bound: tuple[int, ...] = ()) -> list[Rule]:
        """A chain grows at the end that is not bound, so that it asks about no other start."""
        rules = self._rules.get(relation, [])
        if relation != EDGE or not self._transitive.rows:
            return rules
        first, second = (STEP, EDGE) if 2 in bound and 0 not in bound else (EDGE, STEP)
        links = Atom(first, (_X, _P, _Y)), Atom(second, (_Y, _P, _Z))
        body = (Values(self._transitive, (_P,)), *(links[::-1] if first is STEP else links))
        return [*rules, Rule(Atom(EDGE, (_X, _P, _Z)), body, CHAINS)]

    @lazy
    def size(self) -> int:
        return sum(map(len, self._rules.values()))

    @lazy
    def instances(self) -> int:
        """How many specific rules they stand for, not counting those without a condition."""
        return sum(len(each.table.rows) for each in self._families if each.shape.body)

    def reads(self, predicate: Term) -> bool:
        """Whether a triple with it can lead to another."""
        return predicate == TYPE or predicate in self._read or None in self._read

    @lazy
    def _read(self) -> set[Term | None]:
        found: set[Term | None] = set()
        for shape, parameters, table in self._families:
            atoms = (c for c in shape.body if isinstance(c, Atom) and c.relation.is_of_triples)
            for verb in {each.triple[1] for each in atoms}:
                if verb in parameters:
                    column = parameters.index(verb)
                    found.update(row[column] for row in table.rows)
                else:
                    found.add(None if isinstance(verb, Var) else verb)
        return found

    @lazy
    def _families(self) -> list[Family]:
        return list(families(self._program, filter(self.covers, self._program.given)))

    @lazy
    def _roles(self) -> tuple[dict[bool, list[Args]], Listing, list[Family]]:
        """The subproperties, straight and inverse; the transitive properties; and the rest."""
        edges: dict[bool, dict[Args, None]] = {False: {}, True: {}}
        transitive, others = dict[Args, None](), []
        for family in self._families:
            shape, parameters, table = family
            sample = substitute_rule(shape, {each: f"<{each}>" for each in parameters})
            if role := copied_role(sample):
                sub, sup = parameters.index(role[0][1:-1]), parameters.index(shape.head.args[1])
                edges[role[1]].update(((row[sub], row[sup]), None) for row in table.rows)
            elif is_transitivity(sample):
                transitive.update(dict.fromkeys(table.rows))
            elif len(parameters) == 3 and is_transitivity(_with_one_property(family)):
                transitive.update((row[:1], None) for row in table.rows if len(set(row)) == 1)
                rest = [row for row in table.rows if len(set(row)) > 1]
                others += [family._replace(table=Listing(rest))] * bool(rest)
            else:
                others.append(family)
        return {way: list(pairs) for way, pairs in edges.items()}, Listing(list(transitive)), others

    @property
    def _transitive(self) -> Listing:
        return self._roles[1]

    @lazy
    def _rules(self) -> dict[Relation, list[Rule]]:
        rules = defaultdict(list)
        converted = (rule for family in self._roles[2] for rule in self._converted(family))
        for rule in (*self._fixed(), *self._between_roles(), *converted):
            rules[rule.head.relation].append(rule)
        return dict(rules)

    def _fixed(self) -> Iterator[Rule]:
        step, direct = Atom(STEP, (_X, _P, _Y)), Atom(DIRECT, (_X, _Y))
        up = Walk(self._program.class_step, (_Y, _Z))
        yield Rule(step, (atom(_X, _P, _Y, View.STORED),), STORED_FACTS)
        yield Rule(direct, (atom(_X, TYPE, _Y, View.STORED),), STORED_FACTS)
        yield Rule(Atom(EDGE, step.args), (step,), "any predicate")
        yield Rule(Atom(MEMBER, (_X, _Z)), (direct, up), "subclasses")
        yield Rule(Atom(TRIPLE, step.args), (Atom(EDGE, step.args),), "any predicate")
        yield Rule(Atom(TRIPLE, (_X, TYPE, _Y)), (Atom(MEMBER, direct.args),), "any predicate")

    def _between_roles(self) -> Iterator[Rule]:
        """Steps pass up the hierarchy as steps. A chain has to pass only to a property that does
        not make its own."""
        edges, transitive = self._roles[0], {each for (each,) in self._transitive.rows}
        chained = set(reachable(transitive, multimap(edges[False] + edges[True]).get))
        for is_inverse, pairs in edges.items():
            lifting = [(sub, sup) for sub, sup in pairs if sub in chained and sup not in transitive]
            for relation, rows in ((STEP, pairs), (EDGE, lifting)):
                head = Atom(relation, (_Y, _Q, _X) if is_inverse else (_X, _Q, _Y))
                body = Values(Listing(rows), (_P, _Q)), Atom(relation, (_X, _P, _Y))
                origin = "inverse properties" if is_inverse else "subproperties"
                yield from [Rule(head, body, origin)] * bool(rows)

    def _converted(self, family: Family) -> Iterator[Rule]:
        shape, parameters, table = family
        uses = Counter(arg for each in (shape.head, *shape.body) for arg in each.args)

        def converted(condition: Condition) -> Condition:
            if not isinstance(condition, Atom):
                return condition
            found = self.atom(condition, parameters)
            if found.relation == EDGE:  # whatever starts a chain starts a step
                ends = (end for end in found.args[::2] if end not in parameters)
                if not self._transitive.rows or any(uses[end] == 1 for end in ends):
                    return found._replace(relation=STEP)
            return found

        body = [*map(converted, shape.body)]
        if parameters:
            body = [Values(table, parameters), *_sieves(family), *body]
        head = self.atom(shape.head, parameters)
        if head.relation == TRIPLE:
            membership = Rule(Atom(DIRECT, head.args[::2]), tuple(body), shape.origin)
            yield substitute_rule(membership, {head.args[1]: TYPE})
        concluded = {EDGE: STEP, TRIPLE: STEP, MEMBER: DIRECT}.get(head.relation, head.relation)
        yield Rule(Atom(concluded, head.args), tuple(body), shape.origin)


def adornment(relation: Relation, bound: tuple[int, ...]) -> tuple[int, ...]:
    """Goals that differ only in what is cheap to test share their work."""
    if relation in OF_TRIPLES:
        return bound[:-1] if bound in ((0, 2), (0, 1, 2)) else bound
    return bound[:1] if relation in (DIRECT, MEMBER) else bound


def coarser(relation: Relation, bound: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Other adornments whose demand may include this one's, the widest first."""
    return [(1,), (0,) if 0 in bound else (2,)] if relation in OF_TRIPLES and bound[1:] else []


def whole_adornment(relation: Relation, bound: tuple[int, ...]) -> tuple[int, ...]:
    """To derive all of a relation, all that is worth passing on is which properties it needs."""
    if relation in OF_TRIPLES:
        return (1,) if 1 in bound else ()
    return () if relation in (DIRECT, MEMBER) else bound


def in_order(body: Sequence[Condition], bound: Set[Term]) -> list[Condition]:
    """An atom that says which properties a rule is about goes before one that reads any property,
    even as a cross product. Otherwise demand would spread along every link in the graph."""
    ordered, known = order(body, bound, growth, always), set(bound)
    for number, each in enumerate(ordered):
        if isinstance(each, Atom) and each.relation == TRIPLE and each.args[1] not in known:
            rest = ordered[number:]
            atoms = (c for c in rest if isinstance(c, Atom) and c.relation != TRIPLE)
            if naming := next((c for c in atoms if each.args[1] in c.args), None):
                tables = [
                    c for c in rest if isinstance(c, Values) and set(c.args) & set(naming.args)
                ]
                first: list[Condition] = [*tables, naming]
                rest = [c for c in rest if c not in first]
                return [*ordered[:number], *first, *in_order(rest, known.union(variables(first)))]
        known.update(each.args)
    return ordered


def growth(condition: Condition, known: Set[Term], cap: int) -> float:
    """By the shape of the question alone: one generic relation holds all kinds of facts."""
    bound = bound_positions(condition, known)
    if isinstance(condition, Values) and not condition.listing.is_made:
        return 1e3 if bound else 1e9  # so that it is made only if some row gets that far
    if isinstance(condition, Values):
        return 0.1 if len(bound) == len(condition.args) else rows_for_each(condition, bound)
    if not isinstance(condition, Atom):
        return 0.5
    if len(bound) == len(condition.args):
        return 0.6
    if condition.relation in (DIRECT, MEMBER):
        return _MEMBERSHIPS if 0 in bound else 1e5 if bound else 1e7
    if condition.relation in OF_TRIPLES or len(condition.args) == 3:
        return {(): 1e8, (1,): 1e6}.get(bound, 4 if 1 in bound else 8)
    if bound and all(is_parameter(condition.args[i]) for i in bound):
        return 2e5  # a helper that is given only constants may have as many rows as a class
    return 4 if bound else 1e6


def _is_beyond(rule: Rule) -> bool:
    return not rule.is_positive or rule.needs_demand


def _with_one_property(family: Family) -> Rule:
    return substitute_rule(family.shape, dict.fromkeys(family.parameters, "<p>"))


def _sieves(family: Family) -> Iterator[Values]:
    """A table with many rows for one property is joined late, so the property is tested early."""
    shape, parameters, table = family
    verbs = (c.args[1] for c in shape.body if isinstance(c, Atom) and len(c.args) == 3)
    for verb in dict.fromkeys(verb for verb in verbs if verb in parameters and shape.body[1:]):
        column = parameters.index(verb)
        used = {row[column] for row in table.rows}
        if len(table.rows) > _MEMBERSHIPS * len(used):
            yield Values(Listing([(each,) for each in sorted(used)]), (verb,))
