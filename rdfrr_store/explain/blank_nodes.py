"""Blank nodes get new labels whenever a file is loaded, so those of a proof have to be found."""

from collections import defaultdict
from collections.abc import Iterator

from rdfrr_store.explain.search import Asserted
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_blank

Mapping = dict[Term, Term]


def counterparts(triples: list[Args], asserted: Asserted) -> Mapping:
    """Blank nodes of the data under which the triples are asserted, as far as there are any."""
    uses: dict[Term, list[Args]] = defaultdict(list)
    for triple in triples:
        for term in filter(is_blank, triple if len(triple) == 3 else ()):
            uses[term].append(triple)
    found: Mapping = {}
    # From a triple that names something, outwards, so that each lookup is a narrow one.
    for start in sorted({t: None for each in uses.values() for t in each}, key=_vagueness):
        linked = reachable([start], lambda t: [u for term in t for u in uses.pop(term, ())])
        if not found.keys() & set(start):
            is_here = all(any(asserted(triple)) for triple in linked)
            same = {term: term for triple in linked for term in triple if is_blank(term)}
            found.update(same if is_here else _matched(linked, asserted) or same)
    return found


def _vagueness(triple: Args) -> tuple[bool, bool]:
    return is_blank(triple[0]), is_blank(triple[2])


def _matched(triples: list[Args], asserted: Asserted) -> Mapping | None:
    def extensions(triple: Args, known: Mapping) -> Iterator[Mapping]:
        for quad in asserted(tuple(known.get(t) if is_blank(t) else t for t in triple)):
            more = dict(known)
            pairs = ((a, b) for a, b in zip(triple, quad, strict=False) if is_blank(a))
            if all(is_blank(b) and more.setdefault(a, b) == b for a, b in pairs):
                yield more

    choices: list[Iterator[Mapping]] = [iter([{}])]
    while choices:
        meter().check_time()
        known = next(choices[-1], None)
        if known is None:
            choices.pop()
        elif len(choices) > len(triples):
            return known
        else:
            choices.append(extensions(triples[len(choices) - 1], known))
    return None
