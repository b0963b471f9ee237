"""Clauses as a rule set: as rules wherever they are Horn, so that they run as fast."""

from collections.abc import Iterator, Sequence

from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Atom, local, variables
from rdfrr_store.rewrite.subgraphs import components
from rdfrr_store.rules.parsed import Read

WORDS = "urn:x-rdfrr:word:"
"""The namespace of bare words, where neither the text nor the store binds the prefix `:`."""

_PARTS_LEFT_TOGETHER = 2


def as_read(written: Sequence[Clause], prefixes: dict[str, str], scope: str) -> Read:
    clauses = [part for n, each in enumerate(written, 1) for part in _split(each, f"{scope} {n}")]
    rules = [each.as_rule() for each in clauses]
    general = [each for each, rule in zip(clauses, rules, strict=True) if rule is None]
    return Read([rule for rule in rules if rule], prefixes, general)


def _split(clause: Clause, name: str) -> Iterator[Clause]:
    """Parts that share no variable would multiply the instances, so each gets a clause of its own.

    X p a, Y p b, Z p c -> .    =>    Y p b -> part2 .   Z p c -> part3 .   X p a, part2, part3 -> .
    """
    atoms, size = clause.atoms, len(clause.antecedent)
    linked = components([variables([each]) for each in atoms])
    parts = [part for part in linked if variables([atoms[part[0]]])]
    if len(parts) <= _PARTS_LEFT_TOGETHER:
        yield clause
        return

    def of(positions: Sequence[int], before: list[Atom], after: list[Atom]) -> Clause:
        antecedent = (*(atoms[i] for i in positions if i < size), *before)
        consequent = (*(atoms[i] for i in positions if i >= size), *after)
        return Clause(antecedent, consequent, clause.origin)

    parts.remove(max(parts, key=lambda part: part[-1] >= size))  # so that Horn stays Horn
    helpers = [local(f"part{number} of {name}") for number in range(2, len(parts) + 2)]
    yield from (of(part, [], [helper]) for part, helper in zip(parts, helpers, strict=True))
    yield of(sorted(set(range(len(atoms))).difference(*parts)), helpers, [])
