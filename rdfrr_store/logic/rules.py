"""Relations, the conditions that a rule can put on them, and rules."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from itertools import chain
from typing import NamedTuple, TypeVar, cast

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lazy import lazy
from rdfrr_store.logic.terms import Quad, Term, Triple, Var
from rdfrr_store.logic.vocabulary import OWN, TYPE

Args = tuple[Term, ...]
"""Terms and variables."""
Given = tuple[Term | None, ...]


class View(StrEnum):
    """Which of the triples with some predicate a relation holds."""

    ENTAILED = "entailed"
    STORED = "stored"
    STEP = "step"
    """Entailed without transitivity."""
    DIRECT = "direct"
    """Class memberships entailed without a last step up the class hierarchy."""
    STATED = "stated"
    """Axioms entailed without the rules that only restate other axioms."""
    LOCAL = "local"
    """Not triples: a helper relation of any arity."""
    GENERIC = "generic"
    """Not triples either: a relation of the generic rules, which have the axioms as tables."""


class Relation(NamedTuple):
    """Triples are keyed by predicate, and by class for rdf:type. The rest are the arguments.

    predicate   cls    arguments
    None        None   subject, predicate, object
    p           None   subject, object
    rdf:type    C      subject
    """

    view: View
    predicate: Term | None = None
    cls: Term | None = None

    @property
    def is_of_triples(self) -> bool:
        return self.view is not View.LOCAL and self.view is not View.GENERIC

    def seen_as(self, view: View) -> "Relation":
        return Relation(view, self.predicate, self.cls)


class Atom(NamedTuple):
    relation: Relation
    args: Args

    @property
    def triple(self) -> Triple:
        _, predicate, cls = self.relation
        if predicate is None:
            return self.args[0], self.args[1], self.args[2]
        return self.args[0], predicate, cls or self.args[1]

    def seen_as(self, view: View) -> "Atom":
        return Atom(self.relation.seen_as(view), self.args)


def atom(subject: Term, predicate: Term, object_: Term, view: View = View.ENTAILED) -> Atom:
    """The atom for a triple pattern, on the narrowest relation that holds its matches."""
    if isinstance(predicate, Var):
        return Atom(Relation(view), (subject, predicate, object_))
    if predicate == TYPE and not isinstance(object_, Var):
        return Atom(Relation(view, TYPE, object_), (subject,))
    return Atom(Relation(view, predicate), (subject, object_))


def local(name: str, *args: Term) -> Atom:
    return Atom(Relation(View.LOCAL, name), args)


class Members(NamedTuple):
    """The one argument is a stored member of one of the classes."""

    classes: frozenset[Term]
    args: Args


class Listing:
    """Rows of constants, or a function that makes them when they are first needed.

    Compared by identity, so that a long one costs nothing to hash.
    """

    def __init__(self, rows: Sequence[Args] | Callable[[], Sequence[Args]]) -> None:
        self._rows = rows
        self._parts: Callable[[], Sequence[Listing]] = tuple

    @staticmethod
    def joined(parts: Callable[[], Sequence["Listing"]]) -> "Listing":
        """What is made of a part, such as its numbers, is kept when another part changes."""
        whole: Listing = Listing(lambda: list(chain.from_iterable(p.rows for p in whole.parts)))
        whole._parts = parts
        return whole

    @property
    def is_made(self) -> bool:
        return not callable(self._rows) or "rows" in vars(self) or bool(self.parts)

    @lazy
    def parts(self) -> Sequence["Listing"]:
        return self._parts()

    @lazy
    def rows(self) -> Sequence[Args]:
        return self._rows() if callable(self._rows) else self._rows

    def matching(self, terms: Given) -> Sequence[Args]:
        """The rows with the first of the terms that is given."""
        for place, term in enumerate(terms):
            if term is not None:
                if place not in self._by_term:
                    self._by_term[place] = multimap((row[place], row) for row in self.rows)
                return self._by_term[place].get(term, ())
        return self.rows

    @lazy
    def _by_term(self) -> dict[int, Mapping[Term, list[Args]]]:
        return {}


class Values(NamedTuple):
    """The arguments are one of the listed rows."""

    listing: Listing
    args: Args


FROM, TO = Var("?from"), Var("?to")


class Walk(NamedTuple):
    """Zero or more steps lead from the first argument to the second. One of them must be bound.

    `step` relates `FROM` to `TO`, and must not depend on the head of the rule that walks it.
    """

    step: "Atom | Values | Call"
    args: Args


@dataclass(frozen=True, eq=False)
class Builtin:
    """A relation that is computed.

    `solve` takes rows of arguments, with None for the free ones, and gives the rows that match. It
    is called only when all the positions of one of the `modes` are bound. It has to be one relation
    whichever are: a row that it gives for bound arguments it also gives for free ones.
    """

    name: Term
    modes: tuple[tuple[int, ...], ...]
    solve: Callable[[Sequence[Given]], Iterable[Args]]
    sees_names: bool = True
    """Whether it is asked about every name of an individual, or only about the representative."""
    invents: bool = True
    """Whether a recursion through it can make new values without end."""
    needs_equal_values: bool = False
    """Whether it is a test that fails on two different numbers or moments."""
    rests_on: Callable[[Args], Iterable[Quad]] = lambda row: ()
    """The asserted quads that it has read for a row, which a proof has to show."""


def keeping(holds: Callable[..., object]) -> Callable[[Sequence[Given]], Iterable[Args]]:
    """The `solve` of a test."""
    return lambda rows: [cast(Args, row) for row in rows if holds(*row)]


class Call(NamedTuple):
    builtin: Builtin
    args: Args


class Not(NamedTuple):
    """The arguments, all bound, are not in a helper relation."""

    relation: Relation
    args: Args
    origin: str


@dataclass(frozen=True, eq=False)
class Fold:
    """A function from all the rows of a relation with `width` arguments to rows of `results`.

    `keys` pairs a position of the relation with the position of the result that repeats it, so the
    result for one key needs only the rows with that key. `apply` takes the keys asked for and the
    rows. If `needs_keys`, they have to be bound, because a key without rows has a result too.
    """

    name: Term
    width: int
    results: int
    keys: tuple[tuple[int, int], ...]
    needs_keys: bool
    apply: Callable[[Sequence[Args], Sequence[Args]], Iterable[Args]]


class Summary(NamedTuple):
    """The arguments are a result of the fold over a helper relation."""

    relation: Relation
    args: Args
    fold: Fold
    origin: str


Condition = Atom | Members | Values | Walk | Call | Not | Summary


class Turn(NamedTuple):
    """When a rule is applied, in a rule set where that matters: see `schedule`."""

    order: tuple[Decimal, ...]
    place: tuple[int, str] | tuple[()] = ()
    """Among the rules of that order. Without one, the rule starts then and never stops."""


class Rule(NamedTuple):
    """A rule. Its body binds every variable, unless it `needs_demand` to bind some of the head.

    `origin` is the user's file and line, or the name of a W3C rule. A rule that `restates` derives
    only axioms whose effect the compiled ontology already has. In one that `has_list_values`, two
    lists with the same members are the same term.
    """

    head: Atom
    body: tuple[Condition, ...]
    origin: str
    restates: bool = False
    needs_demand: bool = False
    has_list_values: bool = False
    turn: Turn | None = None
    released: "Rule | None" = None
    """The form in which proofs from release 0.1.0 use it, if that is another."""

    @property
    def takes_turns(self) -> bool:
        """Such a rule only copies one helper relation, which has its conditions, to another."""
        return bool(self.turn and self.turn.place)

    @property
    def is_positive(self) -> bool:
        return not (self.takes_turns or any(isinstance(c, Not | Summary) for c in self.body))

    @property
    def makes_values(self) -> bool:
        calls = (each for each in self.body if isinstance(each, Call) and each.builtin.invents)
        return any(min(map(len, builtin.modes)) < len(args) for builtin, args in calls)


FALSUM = local("false")
"""The head of a rule whose body must not hold."""


class Merge(NamedTuple):
    """Whatever the body gives as `members` with the same values of `key` is one individual."""

    members: tuple[Var, ...]
    key: tuple[Var, ...]
    body: tuple[Condition, ...]
    origin: str
    axiom: tuple[Triple, ...] = ()
    gate: "Merge | None" = None
    """A wider one that many share. Until that would unite two terms, none of them can."""


def variables(conditions: Iterable[Condition]) -> tuple[Var, ...]:
    """The variables, each once, in the order of their first use."""
    return tuple({arg: None for each in conditions for arg in each.args if isinstance(arg, Var)})


def terms_in(conditions: Iterable[Condition]) -> set[Term]:
    """All that stands in them: variables, predicates, classes and the cells of tables too."""
    found: set[Term] = set()
    for each in conditions:
        found.update(each.args)
        match each:
            case Atom(relation):
                found.update(filter(None, (relation.predicate, relation.cls)))
            case Members(classes):
                found.update(classes)
            case Values(listing):
                found.update(chain.from_iterable(listing.rows))
            case Walk(step):
                found |= terms_in([step])
    return found


def constants_in(condition: Condition) -> Iterable[Term]:
    terms: Iterable[Term] = condition.args
    if isinstance(condition, Values):
        terms = chain(terms, *condition.listing.rows)
    elif isinstance(condition, Atom) and condition.relation.is_of_triples:
        terms = condition.triple
    return (each for each in terms if not isinstance(each, Var))


C = TypeVar("C", bound=Condition)


def is_helper(name: str | None) -> bool:
    """Whether a translator made up a relation. RIF's predicates begin with the user's name."""
    return name is not None and not name.startswith(("<", "_:"))


BY_VALUE = "byValue"
"""Begins the name of a helper that has a triple with the key of one of its values."""

VALUE_KEYS = (OWN.valueKey, "<urn:x-rdfrr:xpath:key>")
"""The builtins that give such a key."""

RIF_SUBCLASS = "subclass"
"""The relation of RIF's `##`. Written rules and proofs have this name, so it stays."""


def is_about_individuals(name: str | None) -> bool:
    """Whether what a relation says of one name of an individual holds for its others too."""
    return not is_helper(name) or name == RIF_SUBCLASS


def substitute(condition: C, changes: Mapping[Term, Term]) -> C:
    """Replace variables, or terms. An atom moves to the narrowest relation that then fits."""
    if isinstance(condition, Atom) and condition.relation.is_of_triples:
        subject, predicate, object_ = (changes.get(term, term) for term in condition.triple)
        return atom(subject, predicate, object_, condition.relation.view)  # type: ignore[return-value]
    args = tuple(changes.get(arg, arg) for arg in condition.args)
    return condition._replace(args=args)  # type: ignore[return-value]


def substitute_rule(rule: Rule, changes: Mapping[Term, Term]) -> Rule:
    return rule._replace(
        head=substitute(rule.head, changes),
        body=tuple(substitute(condition, changes) for condition in rule.body),
    )


def rename_rule(rule: Rule, names: Mapping[Term, Term]) -> Rule:
    """Replace constants, also in its tables."""

    def renamed(condition: Condition) -> Condition:
        if not isinstance(condition, Values):
            return condition
        rows = condition.listing.rows
        if names.keys().isdisjoint(chain.from_iterable(rows)):
            return condition
        changed = [tuple([names.get(term, term) for term in row]) for row in rows]
        return condition._replace(listing=Listing(changed))

    return substitute_rule(rule._replace(body=tuple(map(renamed, rule.body))), names)
