"""Keys for an endpoint's ORDER BY, each of which has values of one kind.

A bare variable is no such key. Oxigraph compares numbers by value and a number with a string by
text, so that 10 < "5" < 9 < 10, and its server aborts when its sort meets such a circle.
"""

from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage.remote.sieves import is_finite_number

_LONGEST = 200
"""Virtuoso cannot sort long strings."""


def by_value(name: str) -> list[str]:
    """Close to SPARQL's order: IRIs, then numbers by value, then other literals by their text."""
    is_number = is_finite_number(name)
    return [
        f"IF(isLiteral({name}), IF({is_number}, 1, 2), 0)",
        f"IF({is_number}, {XSD.double}({name}), 0e0)",
        f"SUBSTR(STR({name}), 1, {_LONGEST})",
    ]
