"""Rules that answer only bound questions, such as `?x :above ?y <= ?x math:greaterThan ?y`."""

from collections.abc import Collection, Sequence

from rdfrr_store.errors import RuleError
from rdfrr_store.logic.rules import Atom, Condition, Relation, Rule, variables
from rdfrr_store.logic.terms import Term
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.sideways import bound_positions, unbound
from rdfrr_store.rewrite.simplify import Definitions


class Modes:
    def __init__(self, program: Program, definition: Definitions) -> None:
        self._program = program
        self._definition = definition
        self._obstacles: dict[tuple[Relation, tuple[int, ...]], str | None] = {}

    def answerable(self, relation: Relation, bound: tuple[int, ...]) -> bool:
        return relation not in self._program.needing_demand or not self._obstacle(relation, bound)

    def check(self, rule: Rule, ordered: Sequence[Condition], bound: Collection[Term]) -> None:
        """Raise unless the whole body is in the order, and binds the whole head."""
        known = {*bound, *variables(ordered)}
        if len(ordered) < len(rule.body) or not known.issuperset(variables([rule.head])):
            raise RuleError(self._explain(rule, bound))

    def _obstacle(self, relation: Relation, bound: tuple[int, ...]) -> str | None:
        if (relation, bound) not in self._obstacles:
            self._obstacles[relation, bound] = None  # a recursive call is no obstacle of its own
            for rule in self._definition(relation):
                given = [rule.head.args[position] for position in bound]
                if self._program.may_need_demand(rule) and unbound(rule, given, self.answerable):
                    self._obstacles[relation, bound] = self._explain(rule, given)
                    break
        return self._obstacles[relation, bound]

    def _explain(self, rule: Rule, given: Collection[Term]) -> str:
        missing = unbound(rule, given, self.answerable)
        known = set(variables([rule.head, *rule.body])).difference(missing)
        for each in () if rule.needs_demand and rule.origin != "dt-eq" else rule.body:
            if isinstance(each, Atom) and each.relation in self._program.needing_demand:
                reason = self._obstacle(each.relation, bound_positions(each, known))
                if reason:
                    return reason
        asked = [each for each in missing if each in rule.head.args] or missing
        names = dict.fromkeys("a list" if each.is_anonymous else each for each in asked)
        return (
            f"the rule at {rule.origin} cannot list its conclusions, because nothing in its "
            f"condition binds {' or '.join(names)}: ask it with that given"
        )
