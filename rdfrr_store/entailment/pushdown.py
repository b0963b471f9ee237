"""Hand a connected subgraph that no rule touches to its source, if that can join it."""

from collections.abc import Sequence

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args, Atom, Condition, Members, Relation, Values, View
from rdfrr_store.logic.terms import Triple, Var
from rdfrr_store.logic.vocabulary import TYPE


def pushed_down(
    reasoner: Reasoner, conditions: Sequence[Condition], start: Table, wanted: Sequence[Var]
) -> Table | None:
    source, terms = reasoner.facts.source, reasoner.terms
    if not source.can_join or reasoner.equality or reasoner.outwards:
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
    if len(triples) < 2 or all(reasoner.facts.has_whole(triple[1]) for triple in triples):
        return None
    choices += [(start.variables, terms.decode_rows(start.rows))] * bool(start.variables)
    rows = source.joined(triples, choices, wanted)
    if rows is None:
        return None
    meter().count_read(len(rows))
    return Table(tuple(wanted), distinct(terms.encode_rows(rows, len(wanted))))
