"""Whether a pattern matches, in time linear in the text, by the Rust matcher inside Oxigraph.

It has no back-references or look-arounds and refuses large patterns, so it cannot do all the work.
"""

from typing import cast

import pyoxigraph as ox

_MOST_STEPS = 200_000_000
"""It cannot be stopped."""


def is_found(source: str, size: int, text: str) -> bool | None:
    """For what `xpath_syntax.translate` gave, with so many nodes. None if it cannot tell."""
    if size * len(text) > _MOST_STEPS:
        return None
    try:
        subject, pattern = ox.Literal(text), ox.Literal(source.replace(r"\Z", r"\z"))
    except ValueError:  # half of a surrogate pair
        return None
    query = f"SELECT (REGEX({subject}, {pattern}) AS ?found) {{}}"
    ((found,),) = cast(ox.QuerySolutions, ox.Store().query(query))
    return None if found is None else bool(found.value == "true")
