"""Split a conjunction into the parts that share no variable.

    ?x :owns ?d, ?y a :Town, ?d a :Dog    =>    [?x :owns ?d, ?d a :Dog], [?y a :Town]

Each part is solved alone, and only the answers are multiplied.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom, variables


def connected_subgraphs(atoms: Sequence[Atom], by_constants: bool = False) -> list[list[Atom]]:
    """With `by_constants`, a subject or object that two triples share connects them too."""
    if len(atoms) == 1:
        return [list(atoms)]
    links = [{*variables([each]), *(each.triple[::2] if by_constants else ())} for each in atoms]
    return [[atoms[member] for member in members] for members in components(links)]


def components(links: Sequence[Collection[Hashable]]) -> list[list[int]]:
    """The positions of the sets that are connected by the terms that they share."""
    users: dict[Hashable, list[int]] = defaultdict(list)
    for number, terms in enumerate(links):
        for term in terms:
            users[term].append(number)

    def neighbours(number: int) -> list[int]:
        return [other for term in links[number] for other in users.pop(term, ())]

    subgraphs = []
    placed: set[int] = set()
    for number in range(len(links)):
        if number not in placed:
            members = sorted(reachable([number], neighbours))
            placed.update(members)
            subgraphs.append(members)
    return subgraphs
