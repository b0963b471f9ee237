"""Read from the store what no rule derives, and drop the rules that cannot fire.

    ?x a :Parent <= ?x :child ?y .        ?x a :Parent <= stored(?x :child ?y) .
    ?x a :Parent <= ?x :adopted ?y .  =>  (dropped while no :adopted triple is stored)
    ?x a :Part <= ?x :within ?y .         ?x a :Part <= step(?x :within ?y) .

In the last rule :within is transitive. Whatever starts a chain starts a step, so where the other
end is not used the closure, which is quadratic, is not computed.
"""

from collections import Counter
from collections.abc import Callable

from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Listing,
    Members,
    Relation,
    Rule,
    Values,
    View,
    Walk,
    variables,
)
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.rewrite.program import Program
from rdfrr_store.rewrite.unfold import STORED_FACTS

_MANY_FACTS = 8

Definitions = Callable[[Relation], list[Rule]]


def skip_chains(rule: Rule, program: Program) -> Rule:
    uses = Counter(arg for each in (rule.head, *rule.body) for arg in each.args)

    def shortened(condition: Condition) -> Condition:
        match condition:
            case Atom(Relation(View.ENTAILED, str(predicate)), args) if predicate != TYPE:
                if any(isinstance(arg, Var) and uses[arg] == 1 for arg in args) and any(
                    program.transitive(role) for role, _ in program.roles_below((predicate, False))
                ):
                    return condition.seen_as(View.STEP)
        return condition

    return rule._replace(body=tuple(map(shortened, rule.body)))


def tabulate(rules: list[Rule]) -> list[Rule]:
    """Many facts, which are rules without a condition, as one rule over a table."""
    facts = [rule for rule in rules if not rule.body and not variables([rule.head])]
    if len(facts) < _MANY_FACTS:
        return rules
    relation, args = facts[0].head
    columns = tuple(Var(f"?{position}") for position in range(len(args)))
    table = Values(Listing([rule.head.args for rule in facts]), columns)
    origin = f"{facts[0].origin}, with {len(facts) - 1} more facts"
    others = [rule for rule in rules if rule.body or variables([rule.head])]
    return [Rule(Atom(relation, columns), (table,), origin), *others]


def read_stored(condition: Condition, unfolded: Definitions) -> Condition:
    """The condition on stored facts that means the same, if there is one."""
    match condition:
        case Walk(step):
            stored = read_stored(step, unfolded)
            assert isinstance(stored, Atom | Values | Call)
            return condition._replace(step=stored)
        case Atom(relation, args) if relation.is_of_triples and relation.view is not View.STORED:
            match unfolded(relation):
                case [Rule(body=(only,), origin=origin)] if origin == STORED_FACTS:
                    return only._replace(args=args)
    return condition


def can_fire(rule: Rule, is_empty: Callable[[Atom | Members], bool]) -> bool:
    for condition in rule.body:
        match condition:
            case Values(listing) if not listing.rows:
                return False
            case Members() | Atom(Relation(View.STORED)) if is_empty(condition):
                return False
            case Atom() if condition == rule.head:
                return False
    return True
