"""The statements of a condition, put in other N3 words before they are translated."""

from collections.abc import Callable, Iterator, Sequence

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import LIST, LOG
from rdfrr_store.rules.n3.builtins.math import COMPARISONS, MATH, has_months
from rdfrr_store.rules.n3.statements import text_of, variables_of
from rdfrr_store.syntax.n3.grammar import EYE, Formula, Node, Statement

_EYE_NAMES: dict[Node, Term] = {
    **{EYE[each]: LIST[each] for each in ("firstRest", "length", "reverse", "sort", "unique")},
    **{EYE[each]: MATH[each] for each in ("max", "min")},
}


def in_standard_words(statement: Statement) -> Statement:
    subject, predicate, object_ = statement
    if predicate == EYE.findall:
        return object_, LOG.collectAllIn, subject
    return subject, _EYE_NAMES.get(predicate, predicate), object_


def with_positions(statements: Sequence[Statement], new: Callable[[], Var]) -> list[Statement]:
    """So that a member that is repeated is as many matches.

    ?l list:member ?x    =>    ?l list:iterate ?pair . ?pair list:last ?x
    """
    found: list[Statement] = []
    for subject, predicate, object_ in statements:
        if predicate == LIST.member and _may_repeat(subject):
            found += (subject, LIST.iterate, pair := new()), (pair, LIST.last, object_)
        elif predicate == LIST["in"] and _may_repeat(object_):
            found.append((object_, LIST.iterate, (new(), subject)))
        elif predicate == LOG.includes and isinstance(object_, Formula):
            found.append((subject, predicate, Formula(with_positions(object_.statements, new))))
        else:
            found.append((subject, predicate, object_))
    return found


def counters(statements: Sequence[Statement]) -> list[Var]:
    """What tells the position in each list:iterate: the outer loops first, and then by name."""
    loops = [(s, o) for s, p, o in statements if p == LIST.iterate]
    outer = {v: variables_of(whole) for whole, pair in loops for v in variables_of(pair)}

    def depth(whole: Node) -> int:
        return sum(each in outer for each in reachable(variables_of(whole), outer.get))

    found = ((depth(s), o[0] if isinstance(o, tuple) and o else o) for s, o in loops)
    ranked = sorted((level, each) for level, each in found if isinstance(each, Var))
    return list(dict.fromkeys(each for _, each in ranked))


def by_the_calendar(statements: Sequence[Statement], new: Callable[[], Var]) -> list[Statement]:
    """How many seconds some months are depends on when they start.

    (?end ?start) math:difference ?d . ?d math:lessThan "P18Y"^^xsd:duration
        =>    ... (?start "P18Y"^^xsd:duration) math:sum ?limit . ?end math:lessThan ?limit
    """
    differences = ((s, o) for s, p, o in statements if p == MATH.difference and isinstance(o, Var))
    spans = {o: s for s, o in differences if isinstance(s, tuple) and len(s) == 2}

    def compared(statement: Statement) -> Iterator[Statement]:
        left, predicate, right = statement
        for span, months in ((left, right), (right, left)) if predicate in COMPARISONS else ():
            if isinstance(span, Var) and span in spans and _is_months(months):
                (end, start), limit = spans[span], new()
                yield (start, months), MATH.sum, limit
                yield (end, predicate, limit) if span is left else (limit, predicate, end)
                return
        yield statement

    return [each for statement in statements for each in compared(statement)]


def _is_months(node: Node) -> bool:
    return isinstance(node, str) and not isinstance(node, Var) and has_months(node)


def _may_repeat(node: Node) -> bool:
    if not isinstance(node, tuple):
        return not (isinstance(node, str) and is_literal(node))
    return bool(variables_of(node)) or len(set(map(text_of, node))) < len(node)
