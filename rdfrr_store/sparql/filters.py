"""What a filter tells the plan: when it can run, and which rows it could possibly keep."""

from collections.abc import Iterable, Iterator, Set
from typing import NamedTuple

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.sparql.scope import has_exists, is_constant, is_repeatable, variables_of
from rdfrr_store.storage.dictionary import Dictionary
from rdfrr_store.syntax.sparql.algebra import Apply, Expression
from rdfrr_store.values.datatypes import spellings


class Filter(NamedTuple):
    condition: Expression
    variables: frozenset[Var]
    """Those that anything can bind."""
    is_movable: bool
    """Whether it can run sooner than it is written."""
    is_simple: bool
    """Whether it also needs nothing but the row."""


def filters_of(conditions: Iterable[Expression], in_scope: Set[Var]) -> list[Filter]:
    """One for each operand of `&&`, the simple ones first."""
    found = []
    for each in conjuncts(conditions):
        is_movable = is_repeatable(each)
        is_simple = is_movable and not has_exists(each)
        found.append(Filter(each, variables_of(each) & in_scope, is_movable, is_simple))
    return sorted(found, key=lambda each: (not each.is_simple, not each.is_movable))


def choices(condition: Expression) -> tuple[Var, list[Term]] | None:
    """The constants, of which `?x = 1`, `sameTerm`, `IN` or their disjunction has to equal one."""
    match condition:
        case Apply("=" | "SAMETERM", (constant, Var() as variable)) if is_constant(constant):
            return variable, [constant]
        case Apply("=" | "SAMETERM" | "IN", (Var() as variable, *others)):
            constants = [other for other in others if is_constant(other)]
            return (variable, constants) if len(constants) == len(others) else None
        case Apply("||", options):
            found = [each for option in options if (each := choices(option))]
            if len(found) == len(options) and len({variable for variable, _ in found}) == 1:
                return found[0][0], [term for _, terms in found for term in terms]
    return None


def as_hint(variable: Var, constants: Iterable[Term], terms: Dictionary) -> Table | None:
    """All the terms that equal one of the constants, if they can be listed."""
    listed: list[Term] = []
    for constant in constants:
        if (known := spellings(constant)) is None:
            return None
        listed += (constant, *known)
    return Table((variable,), distinct(terms.encode(listed)[None]))


def equated(each: Filter, left: Set[Var], right: Set[Var]) -> tuple[Expression, Expression] | None:
    """The two sides of an equality, if one is known from the left and the other from the right."""
    match each.condition:
        case Apply("=" | "SAMETERM" | "IN", (one, other)) if each.is_simple:
            for first, second in ((one, other), (other, one)):
                mine, theirs = (variables_of(side) & each.variables for side in (first, second))
                if mine and theirs and mine <= left and theirs <= right:
                    return first, second
    return None


def conjuncts(conditions: Iterable[Expression]) -> Iterator[Expression]:
    for each in conditions:
        if isinstance(each, Apply) and each.function == "&&":
            yield from conjuncts(each.args)
        else:
            yield each
