"""The values that a label allows."""

from collections.abc import Collection, Iterable, Set
from functools import lru_cache

from rdfrr_store.dl.tableau.concepts import Concept, Concepts, Form, Role
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.values.datatypes import Value
from rdfrr_store.values.members import few_members

_few_members = lru_cache(1 << 12)(few_members)


def ranges_in(concepts: Concepts, label: Iterable[Concept]) -> list[Concept]:
    return [each for each in label if concepts.shapes[each].form is Form.DATA]


def few_values(concepts: Concepts, label: Iterable[Concept], enough: int) -> list[Value] | None:
    """All of them if they are fewer than `enough`, or else None."""
    if not (own := ranges_in(concepts, label)):
        return None
    inside, outside = (
        frozenset(concepts.data_ranges[each ^ sign] for each in own if each & 1 == sign)
        for sign in (0, 1)
    )
    return _few_members(inside, outside, enough)


def holds_of(concepts: Concepts, concept: Concept, value: Value) -> bool | None:
    """None if the value alone does not tell."""
    form, parts, *_ = concepts.shapes[concept]
    if form is Form.DATA:
        is_in = concepts.data_ranges[concept & ~1].has(value)
        return None if is_in is None else is_in != concept & 1
    if form not in (Form.AND, Form.OR) or not concepts.is_of_values(concept):
        return None
    found, deciding = {holds_of(concepts, each, value) for each in parts}, form is Form.OR
    return deciding if deciding in found else None if None in found else not deciding


def is_compared(tbox: TBox, roles: Set[Role], label: Collection[Concept]) -> bool:
    """Whether it can matter that the value at the end of such an edge is also that of another."""
    mark = tbox.concepts.mark
    return mark in label or mark ^ 1 in label or not roles.isdisjoint(tbox.roles.disjoint)
