"""Let "k" and "k"^^xsd:string, which are two terms, join in the body of a rule.

    ?x :n ?v, ?y :m ?v    =>    ?x :n ?v, ?y :m ?w, sameString(?v ?w)

One place keeps the variable, so a conclusion has a spelling that was there. A helper that is
negated, or collected for a key, holds for both spellings. A subject is not such a place.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Builtin,
    Call,
    Condition,
    Given,
    Not,
    Relation,
    Rule,
    Summary,
    View,
    variables,
)
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.ontology.literals import string_spellings


def _same_string(rows: Sequence[Given]) -> Iterator[Args]:
    for one, other in rows:
        for each in string_spellings(one or other or ""):
            if not one:
                yield each, other or ""
            elif other in (None, each):
                yield one, each


SAME_STRING = Builtin(OWN.sameString, ((0,), (1,)), _same_string, sees_names=False, invents=False)
"""One term twice, or the two spellings of a string."""

NEVER_A_STRING = (OWN.valueKey, OWN.skolem)
"""The builtins whose result is none."""

Place = tuple[int, int]
"""The number of a condition, and of an argument in it."""


class Join(NamedTuple):
    rule: int
    term: Term
    loose: tuple[Place, ...]
    """Where either spelling will do."""


def joins_in(rules: Sequence[Rule]) -> list[Join]:
    asked = {place for rule in rules for each in rule.body for place in _asked(each)}
    callers = multimap(
        (each.relation, rule.head.relation)
        for rule in rules
        for each in rule.body
        if isinstance(each, Atom)
    )
    demanding = set(reachable([r.head.relation for r in rules if r.needs_demand], callers.get))
    joins = []
    for number, rule in enumerate(rules):
        relation, args = rule.head
        given = {arg for n, arg in enumerate(args) if (relation, n) in asked}
        places = matching_places(rule.body)
        places.sort(key=lambda place: _rank(rule.body[place[0]], demanding.__contains__))
        for term, own in multimap((rule.body[n].args[i], (n, i)) for n, i in places).items():
            if isinstance(term, Var):
                loose = own if term in given else own[1:]
            else:  # in a triple, a constant has both its spellings already
                is_string = len(string_spellings(term)) > 1
                loose = [place for place in own if is_string and _is_local(rule.body[place[0]])]
            joins += [Join(number, term, tuple(loose))] * bool(loose)
    return joins


def joining_strings(rules: Sequence[Rule], joins: Iterable[Join]) -> list[Rule]:
    """The rules in the same order. One with none of the joins is the same object."""
    joined = list(rules)
    for number, term, loose in joins:
        body = list(joined[number].body)
        for n, i in loose:
            other, args = Var(f"?_:string{n}_{i}"), body[n].args
            body[n] = body[n]._replace(args=(*args[:i], other, *args[i + 1 :]))
            body.append(Call(SAME_STRING, (term, other)))
        joined[number] = joined[number]._replace(body=tuple(body))
    return joined


def matching_places(body: Sequence[Condition]) -> list[Place]:
    """Those that give a value or compare one: objects, the arguments of helpers, and results."""
    return [(n, i) for n, each in enumerate(body) for i in _matching(each, body)]


def _matching(condition: Condition, body: Sequence[Condition]) -> Iterable[int]:
    every = range(len(condition.args))
    match condition:
        case Atom(relation):
            return every if relation.view is View.LOCAL else every[-1:] if not relation.cls else ()
        case Summary(_, _, fold):
            return [i for i in every if not (fold.needs_keys and i in dict(fold.keys).values())]
        case Call(builtin, args) if builtin.name not in NEVER_A_STRING:
            modes = builtin.modes
            if modes[1:]:  # such as a list, which is taken apart only if something else gives it
                others = [each for each in body if each is not condition]
                known = variables(each for each in others if isinstance(each, Atom | Summary))
                unknown = set(variables([condition])).difference(known)
                modes = tuple(m for m in modes if unknown.isdisjoint(args[i] for i in m)) or modes
                if len(modes) == len(builtin.modes) and unknown:
                    return ()
            return [i for i in every if any(i not in mode for mode in modes)]
    return ()


def _asked(condition: Condition) -> Iterator[tuple[Relation, int]]:
    if isinstance(condition, Not):
        yield from ((condition.relation, n) for n in range(len(condition.args)))
    elif isinstance(condition, Summary) and condition.fold.needs_keys:
        yield from ((condition.relation, inner) for inner, _ in condition.fold.keys)


def _rank(condition: Condition, needs_demand: Callable[[Relation], bool]) -> int:
    """The variable stays where it is surest to be given its value."""
    if not isinstance(condition, Atom):
        return 1
    return 2 if needs_demand(condition.relation) else 0


def _is_local(condition: Condition) -> bool:
    return isinstance(condition, Atom) and condition.relation.view is View.LOCAL
