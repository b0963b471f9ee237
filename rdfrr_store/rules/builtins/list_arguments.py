"""A function that takes all its inputs as one list, which is not known until it is called."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from rdfrr_store.logic import percent
from rdfrr_store.logic.lists import members_of
from rdfrr_store.logic.rules import Args, Given
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.builtins.operation import Operation


def with_parameter(function: str) -> Operation | None:
    operation = registry.find(function)
    return on_one_list(operation) if operation and operation.is_function else None


@cache
def on_one_list(operation: Operation) -> Operation:
    def solve(rows: Sequence[Given]) -> Iterator[Args]:
        for whole, _ in rows:
            members = members_of(whole or "")
            if whole and members is not None and len(members) in operation.inputs:
                yield from ((whole, row[-1]) for row in operation.solve([(*members, None)]))

    iri = OWN[f"spread:{percent.encoded(operation.iri)}"]
    return replace(operation, iri=iri, inputs=range(1, 2), solve=solve, list_inputs=lambda _: True)
