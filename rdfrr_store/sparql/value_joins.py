"""A group rewritten so that the two sides of `FILTER(?x = ?y)` meet in a join, not in a product.

    ?a :name ?x ; :city ?c . ?b :city ?c OPTIONAL { ?b :nick ?n } BIND(LCASE(?n) AS ?y)
    FILTER(?x = ?y)

becomes

    { ?a :name ?x ; :city ?c } ?b :city ?c ; :nick ?n BIND(LCASE(?n) AS ?y) FILTER(?x = LCASE(?n))
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import groupby, islice
from typing import TypeGuard

from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, Triple, Var
from rdfrr_store.rewrite.subgraphs import components
from rdfrr_store.sparql.filters import conjuncts
from rdfrr_store.sparql.scope import (
    always_bound,
    has_exists,
    is_repeatable,
    parts_of,
    variables_of,
)
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Arithmetic,
    Bgp,
    Bind,
    Closure,
    Element,
    Expression,
    Group,
    LeftJoin,
    Minus,
    Pattern,
    in_scope,
)

_MOST_PARTS = 40
"""Of an equality with binds put in. Each could double its size."""
_MOST_ELEMENTS = 50
_FORGIVING = ("BOUND", "COALESCE", "IF", "IN", "||", "&&")
"""They can have a value although a variable has none."""


def with_value_joins(group: Group, outer: Set[Var]) -> Group:
    """`outer` are the variables that come bound."""
    filters = list(conjuncts(group.filters))
    if len(group.elements) > _MOST_ELEMENTS or not any(map(_is_equality, filters)):
        return group
    elements = list(group.elements)
    filters = [
        _with_binds(each, elements, outer) if _is_equality(each) else each for each in filters
    ]
    for equality in [each for each in filters if _is_equality(each)]:
        meter().check_time()
        filters += _make_required(equality, elements, outer)
        _move_forward(variables_of(equality), elements)
        elements = list(_parted(equality, elements))
    is_same = (tuple(elements), filters) == (group.elements, list(conjuncts(group.filters)))
    return group if is_same else Group(tuple(elements), tuple(filters))


def _is_equality(condition: Expression) -> TypeGuard[Apply]:
    """Between variables, or functions of them."""
    match condition:
        case Apply("=" | "SAMETERM", (one, other)) if variables_of(one) and variables_of(other):
            return _is_simple(condition)
    return False


def _with_binds(equality: Expression, elements: Sequence[Element], outer: Set[Var]) -> Expression:
    """With the expression of each BIND for its variable, so that it need not wait for that."""
    for place, bind in reversed(list(enumerate(elements))):
        if (
            isinstance(bind, Bind)
            and not _is_forgiving(equality)
            and bind.variable in variables_of(equality) & _only_from(place, elements, outer)
            and _can_be_put_off(bind.expression, place, elements)
        ):
            longer = _substituted(equality, bind)
            equality = equality if any(islice(parts_of(longer), _MOST_PARTS, None)) else longer
    return equality


def _make_required(equality: Apply, elements: list[Element], outer: Set[Var]) -> list[Expression]:
    """An OPTIONAL without which the equality fails is a plain join. This gives its filters."""
    lifted: list[Expression] = []
    for place, optional in reversed(list(enumerate(elements))):
        if isinstance(optional, LeftJoin) and not _is_forgiving(equality):
            inner = optional.group
            joined = [*elements[:place], Group(inner.elements), *elements[place + 1 :]]
            if (
                variables_of(equality) & _only_from(place, elements, outer)
                and all(isinstance(each, Bgp | Closure) for each in inner.elements)
                and all(_can_be_put_off(each, place + 1, joined) for each in inner.filters)
            ):
                elements[place : place + 1] = inner.elements
                lifted += inner.filters
    return lifted


def _move_forward(variables: Set[Var], elements: list[Element]) -> None:
    """Triples with these variables go before an OPTIONAL, MINUS or BIND, if that is the same."""
    for place, triples in enumerate(list(elements)):
        if isinstance(triples, Bgp) and not variables.isdisjoint(own := set(in_scope(triples))):
            for target in range(1, place):
                passed = elements[target:place]
                if not all(
                    _is_simple(each.expression) for each in passed if isinstance(each, Bind)
                ):
                    continue  # UUID() would be called for more rows
                shared = own & _all(map(_seen_by, passed))
                is_barrier = not isinstance(elements[target], Pattern)
                if is_barrier and shared <= _all(map(always_bound, elements[:target])):
                    elements.insert(target, elements.pop(place))
                    break


def _parted(equality: Apply, elements: Sequence[Element]) -> Iterator[Element]:
    """Where triples connect the two sides, those of the first become a group of their own."""
    one, other = map(variables_of, equality.args)
    for _, run in groupby(elements, lambda each: isinstance(each, Pattern)):
        patterns = list(run)
        triples = [triple for each in patterns if isinstance(each, Bgp) for triple in each.triples]
        if half := _half(triples, one, other):
            rest = tuple(triple for triple in triples if triple not in half)
            yield from (Group((Bgp(half),)), Bgp(rest))
            patterns = [each for each in patterns if not isinstance(each, Bgp)]
        yield from patterns


def _half(triples: Sequence[Triple], one: Set[Var], other: Set[Var]) -> tuple[Triple, ...]:
    """Those around the variables `one`, up to a node through which their rows may multiply."""
    variables = _all(map(_variables, triples))
    if not one | other <= variables or not other <= _all(
        map(_variables, _around(one, triples, variables))
    ):
        return ()
    uses = Counter([*(triple[2:] for triple in triples), *(triple[:2] for triple in triples)])
    hubs = {ends[0] for ends, count in uses.items() if count > 1}
    near, far = (
        _all(_variables(t) for t in triples if side & _variables(t)) for side in (one, other)
    )
    for links, barred in ((variables - hubs, other), (near, far)):
        if barred.isdisjoint(_all(map(_variables, half := _around(one, triples, links)))):
            return half
    return ()


def _around(start: Set[Var], triples: Sequence[Triple], links: Set[Var]) -> tuple[Triple, ...]:
    """The triples that can be reached by way of the links."""
    first, *_ = components([start, *(_variables(triple) & (links | start) for triple in triples)])
    return tuple(triples[number - 1] for number in first[1:])


def _can_be_put_off(expression: Expression, place: int, elements: Sequence[Element]) -> bool:
    """Whether it has the same value at the end of the group as before this place."""
    open_ = variables_of(expression) - _all(map(always_bound, elements[:place]))
    return _is_simple(expression) and open_.isdisjoint(_all(map(in_scope, elements[place:])))


def _only_from(place: int, elements: Sequence[Element], outer: Set[Var]) -> Set[Var]:
    others = _all(map(in_scope, (*elements[:place], *elements[place + 1 :])))
    return set(in_scope(elements[place])) - others - set(outer)


def _seen_by(element: Element) -> Iterable[Var]:
    match element:
        case Bind(variable, expression):
            return variable, *variables_of(expression)
        case LeftJoin(group) | Minus(group):
            return *group.variables, *_all(map(variables_of, group.filters))
    return in_scope(element)


def _substituted(expression: Expression, bind: Bind) -> Expression:
    match expression:
        case Apply(function, args):
            return Apply(function, tuple(_substituted(each, bind) for each in args))
        case Arithmetic(first, steps):
            rest = tuple((symbol, _substituted(each, bind)) for symbol, each in steps)
            return Arithmetic(_substituted(first, bind), rest)
    return bind.expression if expression == bind.variable else expression


def _is_simple(expression: Expression) -> bool:
    return is_repeatable(expression) and not has_exists(expression)


def _is_forgiving(expression: Expression) -> bool:
    return any(
        isinstance(part, Apply) and part.function in _FORGIVING for part in parts_of(expression)
    )


def _variables(terms: Iterable[Term]) -> set[Var]:
    return {term for term in terms if isinstance(term, Var)}


def _all(sets: Iterable[Iterable[Var]]) -> set[Var]:
    return set[Var]().union(*sets)
