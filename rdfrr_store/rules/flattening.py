"""Rules in the few forms that every language can write: triples, predicates, builtins, negation."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfrr_store.errors import OptionError
from rdfrr_store.logic.lists import cells_of
from rdfrr_store.logic.rules import (
    FALSUM,
    Args,
    Atom,
    Call,
    Condition,
    Listing,
    Not,
    Rule,
    Summary,
    Values,
    View,
    local,
    substitute,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.rules import private_iris
from rdfrr_store.rules.builtins import internal, registry
from rdfrr_store.rules.builtins.operation import Operation


class Flat(NamedTuple):
    """A triple if there is no `predicate`; a builtin if there is an `operation`.

    Every argument is an IRI, a literal or a plainly named variable: see `private_iris.to_written`.
    """

    args: Args
    predicate: Term | None = None
    operation: Operation | None = None
    is_negated: bool = False


class FlatRule(NamedTuple):
    head: Flat | None
    """None for false."""
    body: tuple[Flat, ...]
    origin: str
    needs_demand: bool


def flatten(rules: Iterable[Rule]) -> Iterator[FlatRule]:
    listings: dict[Listing, str] = {}
    for rule in rules:
        if rule.takes_turns:
            raise OptionError(
                f"the rule at {rule.origin} negates what its own rule set concludes, which only "
                "SHACL can say"
            )
        yield _flat_rule(_with_lists_built(rule), listings)
    for listing, name in list(listings.items()):
        yield from (_flat_rule(Rule(local(name, *row), (), name), {}) for row in listing.rows)


def _with_lists_built(rule: Rule) -> Rule:
    """A constant list is written as a bare name, so a builtin has to be given its members again."""
    args = (arg for each in rule.body if isinstance(each, Call) for arg in each.args)
    cells = {cell: parts for arg in args for cell, *parts in cells_of(arg)}
    names: dict[Term, Term] = {cell: Var(f"?{cell}") for cell in cells}
    built = [Call(internal.CONS.builtin(3), (*parts, cell)) for cell, parts in cells.items()]
    return rule._replace(body=tuple(substitute(each, names) for each in (*built, *rule.body)))


def _flat_rule(rule: Rule, listings: dict[Listing, str]) -> FlatRule:
    names = _plain_names(variables([*rule.body, rule.head]))

    def written(args: Args) -> Args:
        return tuple([names.get(arg) or private_iris.to_written(arg) for arg in args])

    def flat(condition: Condition) -> Flat:
        match condition:
            case Atom(relation) if relation.view is not View.LOCAL:
                return Flat(written(condition.triple))
            case Atom() | Not() | Summary():
                is_negated = isinstance(condition, Not)
                return Flat(
                    written(condition.args), private_iris.predicate_of(condition), None, is_negated
                )
            case Values(listing, args):
                return flat(
                    local(listings.setdefault(listing, f"listed{len(listings) + 1}"), *args)
                )
            case Call(builtin, args):
                return Flat(written(args), builtin.name, registry.find(builtin.name))
        raise TypeError(f"{condition} is made by the rewriter, and is in no rule set")

    head = None if rule.head == FALSUM else flat(rule.head)
    return FlatRule(head, tuple(map(flat, rule.body)), rule.origin, rule.needs_demand)


def _plain_names(used: Sequence[Var]) -> dict[Term, Var]:
    names: dict[Term, Var] = {}
    for variable in used:
        is_plain = re.fullmatch(r"\?[A-Za-z][A-Za-z0-9]*", variable)
        names[variable] = variable if is_plain else Var(f"?v_{len(names)}")
    return names
