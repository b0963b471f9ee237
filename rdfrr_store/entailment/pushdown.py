"""Hand a connected subgraph that no rule touches to its source, if that can join it."""

from collections.abc import Sequence

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.steps import Check
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Condition,
    Members,
    Relation,
    Values,
    View,
    variables,
)
from rdfrr_store.logic.terms import Triple, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.storage.source import Join


def pushed_down(
    reasoner: Reasoner,
    conditions: Sequence[Condition],
    start: Table,
    wanted: Sequence[Var],
    checks: Sequence[Check],
) -> Table | None:
    """The checks only thin out the rows, and have to be made again."""
    join, terms = _as_a_join(reasoner, conditions), reasoner.terms
    if join is None:
        return None
    sieves = [(variable, c.sieve) for c in checks if c.sieve for variable in c.variables]
    if len(join.triples) < 2 and not sieves:
        return None
    given = [(start.variables, terms.decode_rows(start.rows))] * bool(start.variables)
    rows = reasoner.facts.source.joined(Join(join.triples, [*join.choices, *given], sieves), wanted)
    if rows is None:
        return None
    meter().count_read(len(rows))
    return Table(tuple(wanted), distinct(terms.encode_rows(rows, len(wanted))))


def counted(reasoner: Reasoner, subgraph: Sequence[Atom], keys: Sequence[Var]) -> list[Args] | None:
    """The values of the keys in each group of solutions, and then the size of the group."""
    if reasoner.completion:
        return None
    join = _as_a_join(reasoner, list(map(reasoner.engine.rewriter.resolve, subgraph)))
    return join and reasoner.facts.source.counted(join, variables(subgraph), keys)


def _as_a_join(reasoner: Reasoner, conditions: Sequence[Condition]) -> Join | None:
    if not reasoner.facts.source.can_join or reasoner.equality or reasoner.outwards:
        return None
    triples: list[Triple] = []
    choices: list[tuple[Args, Sequence[Args]]] = []
    for condition in conditions:
        match condition:
            case Atom(Relation(View.STORED)):
                triples.append(condition.triple)
            case Members(classes, (member,)):
                cls = Var(f"?_:class{len(triples)}")
                triples.append((member, TYPE, cls))
                choices.append(((cls,), [(each,) for each in sorted(classes)]))
            case Values(listing, names):
                choices.append((names, listing.rows))
            case _:
                return None
    is_at_hand = all(reasoner.facts.has_whole(triple[1]) for triple in triples)
    return None if is_at_hand else Join(triples, choices)
