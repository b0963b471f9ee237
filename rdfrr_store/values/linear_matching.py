"""Whether a pattern matches, in time linear in the text, by the Rust matcher inside Oxigraph.

It has no back-references or look-arounds and refuses large patterns, so it cannot do all the work.
"""

from collections.abc import Iterator, Sequence
from typing import cast

import pyoxigraph as ox

from rdfrr_store.limits import meter

_MOST_STEPS = 200_000_000
"""For one text, since it cannot be stopped."""
_STEPS_AT_ONCE = 20_000_000
_TEXTS_AT_ONCE = 20_000
_TEXT = ox.NamedNode("urn:x-rdfrr:text")


def are_found(source: str, size: int, texts: Sequence[str]) -> list[bool] | None:
    """For what `xpath_syntax.translate` gave, with so many nodes. None if it cannot tell."""
    if size * max(map(len, texts)) > _MOST_STEPS:
        return None
    pattern = ox.Literal(source.replace(r"\Z", r"\z"))
    query = f"SELECT ?n (REGEX(?text, {pattern}) AS ?found) {{ ?n {_TEXT} ?text }}"
    found = [False] * len(texts)
    for numbers in _batches(size, texts):
        meter().check_time()
        store = ox.Store()
        try:
            store.extend(
                ox.Quad(ox.BlankNode(f"n{n}"), _TEXT, ox.Literal(texts[n])) for n in numbers
            )
        except ValueError:  # half of a surrogate pair
            return None
        for name, verdict in list(cast(ox.QuerySolutions, store.query(query))):
            if verdict is None:
                return None
            found[int(name.value[1:])] = verdict.value == "true"
    return found


def _batches(size: int, texts: Sequence[str]) -> Iterator[range]:
    start = steps = 0
    for end, text in enumerate(texts, 1):
        steps += size * len(text)
        if steps > _STEPS_AT_ONCE or end - start == _TEXTS_AT_ONCE or end == len(texts):
            yield range(start, end)
            start, steps = end, 0
