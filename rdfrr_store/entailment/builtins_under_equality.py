"""Make the builtins of a rule agree on which name of an individual they are looking at.

A builtin is asked about every name of each argument. So where a variable stands in two places, the
name is chosen once and passed on inside a literal, which equality does not touch:

    ?x notEqualTo ?x    =>    name(?x ?n), ?n notEqualTo ?n

A helper relation holds such a literal wherever its rules, or an aggregate of it, look at the name.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Builtin,
    C,
    Call,
    Condition,
    Fold,
    Given,
    Not,
    Relation,
    Rule,
    Summary,
    View,
    is_helper,
)
from rdfrr_store.logic.terms import Term, Var, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWN

_SUFFIX = f'"^^{OWN.name}'


class OneName:
    def __init__(self, rules: Sequence[Rule], merged: Container[Term]) -> None:
        self._merged = merged
        self._naming = Builtin(OWN.name, ((0,), (1,)), self._names, invents=False)
        folds = (each for rule in rules for each in rule.body if isinstance(each, Summary))
        self._named = {(each.relation, n) for each in folds for n in range(each.fold.width)}
        local = (rule for rule in rules if rule.head.relation.view is View.LOCAL)
        helpers = [rule for rule in local if is_helper(rule.head.relation.predicate)]
        while new := {place for rule in helpers for place in self._seen_in(rule)} - self._named:
            self._named |= new

    def rule(self, rule: Rule) -> Rule:
        chosen = self._chosen([rule.head, *rule.body])
        body = (self._rewritten(each, chosen) for each in rule.body)
        return rule._replace(
            head=self._rewritten(rule.head, chosen), body=(*body, *self._links(chosen))
        )

    def body(self, body: Sequence[Condition]) -> list[Condition]:
        chosen = self._chosen(body)
        return [*(self._rewritten(each, chosen) for each in body), *self._links(chosen)]

    def _places(self, condition: Condition) -> Sequence[int]:
        """The arguments whose name matters."""
        places = range(len(condition.args))
        if isinstance(condition, Call):
            return places if condition.builtin.sees_names else ()
        if isinstance(condition, Atom | Not):
            return [place for place in places if (condition.relation, place) in self._named]
        return places if isinstance(condition, Summary) else ()

    def _seen_in(self, rule: Rule) -> Iterator[tuple[Relation, int]]:
        seen = {each.args[place] for each in rule.body for place in self._places(each)}
        relation, args = rule.head
        return ((relation, n) for n, arg in enumerate(args) if isinstance(arg, Var) and arg in seen)

    def _chosen(self, conditions: Sequence[Condition]) -> dict[Term, Term]:
        """One use by a builtin needs no choice; a helper's argument always does."""
        uses: Counter[Term] = Counter()
        for each in conditions:
            for place in self._places(each):
                uses[each.args[place]] += 1 if isinstance(each, Call) else 2
        shared = (arg for arg, count in uses.items() if isinstance(arg, Var) and count > 1)
        constants = {arg: self._wrapped(arg) for arg in uses if arg in self._merged}
        return constants | {arg: Var(f"?_:name{arg}") for arg in shared}

    def _links(self, chosen: dict[Term, Term]) -> Iterator[Call]:
        return (Call(self._naming, pair) for pair in chosen.items() if isinstance(pair[0], Var))

    def _rewritten(self, condition: C, chosen: dict[Term, Term]) -> C:
        places = {place for place in self._places(condition) if condition.args[place] in chosen}
        if not places:
            return condition
        args = tuple(chosen[arg] if n in places else arg for n, arg in enumerate(condition.args))
        if isinstance(condition, Call):
            return Call(self._through_literals(condition.builtin, places), args)  # type: ignore[return-value]
        if isinstance(condition, Summary):
            return condition._replace(args=args, fold=self._folding(condition.fold))
        return condition._replace(args=args)  # type: ignore[return-value]

    def _through_literals(self, builtin: Builtin, places: Container[int]) -> Builtin:
        def solve(rows: Sequence[Given]) -> Iterator[Args]:
            for row in builtin.solve([tuple(map(_unwrapped, row)) for row in rows]):
                yield tuple([self._wrapped(t) if n in places else t for n, t in enumerate(row)])

        return replace(builtin, solve=solve)

    def _folding(self, fold: Fold) -> Fold:
        def apply(asked: Sequence[Args], rows: Sequence[Args]) -> Iterator[Args]:
            plain = (
                [tuple([_unwrapped(t) or t for t in row]) for row in each] for each in (asked, rows)
            )
            return (tuple(map(self._wrapped, row)) for row in fold.apply(*plain))

        return replace(fold, apply=apply)

    def _names(self, rows: Sequence[Given]) -> Iterator[Args]:
        names = (_unwrapped(wrapped) if name is None else name for name, wrapped in rows)
        return ((name, self._wrapped(name)) for name in names if name is not None)

    def _wrapped(self, term: Term) -> Term:
        return literal(term, OWN.name) if term in self._merged else term


def _unwrapped(term: Term | None) -> Term | None:
    return literal_parts(term).text if term and term.endswith(_SUFFIX) else term
