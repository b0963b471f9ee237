"""Union-find that also follows up the keys that become equal on the way."""

from collections import defaultdict
from collections.abc import Sequence

from rdfrr_store.engine.rows import Rows, distinct


def congruence(keyed: Sequence[Rows]) -> tuple[list[list[int]], set[int]]:
    """Each table has distinct rows of a member and its key, and members with one key are equal.

    Gives the classes of two or more, and the numbers of the tables that had a part in them.
    """
    if all(distinct(rows[1:]).shape[1] == rows.shape[1] for rows in keyed):
        return [], set()
    productive: set[int] = set()
    leader: dict[int, int] = {}
    followers: dict[int, list[int]] = {}
    uses: dict[int, list[tuple[int, list[int]]]] = defaultdict(list)
    pending = [(kind, row) for kind, rows in enumerate(keyed) for row in rows.T.tolist()]
    for entry in pending:
        for number in entry[1][1:]:
            uses[number].append(entry)
    holder: dict[tuple[int, ...], int] = {}
    while pending:
        kind, (member, *key) = pending.pop()
        other = holder.setdefault((kind, *[leader.get(number, number) for number in key]), member)
        small, large = leader.get(member, member), leader.get(other, other)
        if small == large:
            continue
        if len(followers.get(small, ())) > len(followers.get(large, ())):
            small, large = large, small
        productive.add(kind)
        moved = followers.pop(small, [small])
        leader.update(dict.fromkeys(moved, large))
        followers.setdefault(large, [large]).extend(moved)
        uses[large] += uses[small]
        pending += uses.pop(small)
    return list(followers.values()), productive
