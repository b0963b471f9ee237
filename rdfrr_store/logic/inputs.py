"""Which arguments have to be given before a backward rule can be asked.

This looks at written rules alone. The engine has `rewrite/modes.py`, which knows the ontology too.
"""

from collections.abc import Callable, Collection, Iterable

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Atom, Call, Condition, Not, Relation, Rule, Summary, variables
from rdfrr_store.logic.terms import Term, Var

Positions = tuple[int, ...]


class Inputs:
    def __init__(self, rules: Iterable[Rule]) -> None:
        open_ = (rule for rule in rules if rule.body or Var in map(type, rule.head.args))
        self._rules = multimap((rule.head.relation, rule) for rule in open_)
        self._failing: set[tuple[Relation, Positions]] = set()
        self._sufficient: set[tuple[Relation, Positions]] = set()

    def suffice(self, relation: Relation, bound: Positions) -> bool:
        asked = relation, bound
        while asked not in self._sufficient and asked not in self._failing:
            self._try(asked)
        return asked in self._sufficient

    def can_answer(self, rule: Rule, given: Collection[Term] = ()) -> bool:
        return not lacking(rule, given, self.suffice)

    def _try(self, asked: tuple[Relation, Positions]) -> None:
        """Take each question that it leads to as answerable. That holds if none then fails."""
        assumed, seen, failures = [asked], {asked}, len(self._failing)

        def assume(relation: Relation, bound: Positions) -> bool:
            question = relation, bound
            if not any(question in each for each in (seen, self._sufficient, self._failing)):
                seen.add(question)
                assumed.append(question)
            return question not in self._failing

        for relation, bound in assumed:
            rules = self._rules.get(relation, ())
            if any(lacking(each, [each.head.args[i] for i in bound], assume) for each in rules):
                self._failing.add((relation, bound))
        if len(self._failing) == failures:
            self._sufficient.update(assumed)


def lacking(
    rule: Rule,
    given: Iterable[Term] = (),
    suffice: Callable[[Relation, Positions], bool] = lambda relation, bound: True,
) -> set[Var]:
    """The variables that nothing binds. By default, any atom binds all of its own."""
    known, waiting = set(given), list(rule.body)
    while ready := [each for each in waiting if _is_ready(each, known, suffice)]:
        known.update(variables(ready))
        waiting = [each for each in waiting if each not in ready]
    return set(variables([rule.head, *waiting])) - known


def _is_ready(
    condition: Condition, known: set[Term], suffice: Callable[[Relation, Positions], bool]
) -> bool:
    args = enumerate(condition.args)
    bound = tuple(i for i, arg in args if arg in known or not isinstance(arg, Var))
    match condition:
        case Atom(relation):
            return suffice(relation, bound)
        case Call(builtin):
            return any(map(set(bound).issuperset, builtin.modes))
        case Summary(_, _, fold) if fold.needs_keys:
            return all(outer in bound for _, outer in fold.keys)
    return not isinstance(condition, Not) or len(bound) == len(condition.args)
