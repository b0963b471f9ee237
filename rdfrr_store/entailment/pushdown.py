"""Hand a connected subgraph that no rule touches to its endpoint, if no equality bears on it."""

from collections.abc import Sequence

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.outwards import links_of
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.steps import Check
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Args,
    Atom,
    Call,
    Condition,
    Members,
    Relation,
    Values,
    View,
    variables,
)
from rdfrr_store.logic.terms import Triple, Var
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.ontology.literals import SAME_VALUE
from rdfrr_store.storage.remote.sieves import comparing, of_literals
from rdfrr_store.storage.source import Choices, FarJoin, Join, Sieve

Sieves = Sequence[tuple[Var, Sieve]]


def pushed_down(
    reasoner: Reasoner,
    conditions: Sequence[Condition],
    start: Table,
    wanted: Sequence[Var],
    checks: Sequence[Check],
) -> Table | None:
    """The checks only thin out the rows, and have to be made again."""
    given = [(start.variables, reasoner.terms.decode_rows(start.rows))] * bool(start.variables)
    join = as_a_join(reasoner, conditions, _sieves(checks), given)
    if join is None or not wanted:
        return None
    is_narrowed = not join.choices and len(wanted) < len(variables(conditions))
    is_worth_it = len(join.triples) > 1 or join.sieves or is_narrowed
    return _solutions(reasoner, join, wanted) if is_worth_it else None


def sifted(
    reasoner: Reasoner, first: Condition, conditions: Sequence[Condition], checks: Sequence[Check]
) -> Table | None:
    """The matches of the first of the conditions, without those that a sieve can rule out."""
    tests = (c.args for c in conditions if isinstance(c, Call) and c.builtin is SAME_VALUE)
    by_value = [(Var(v), sieve) for v, term in tests if (sieve := comparing("=", term))]
    own = variables([first])
    sieves = [each for each in (*_sieves(checks), *by_value) if each[0] in own]
    is_open = len(own) == len(first.args)
    join = as_a_join(reasoner, [first], sieves) if sieves and is_open else None
    return join and _solutions(reasoner, join, own)


def as_a_join(
    reasoner: Reasoner, conditions: Sequence[Condition], sieves: Sieves, given: Choices = ()
) -> Join | None:
    """If they are all on stored facts, and those are not at hand anyway."""
    triples: list[Triple] = []
    choices: list[tuple[Args, Sequence[Args]]] = [*given]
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
    if reasoner.equality or reasoner.outwards:
        sieves = [(variable, of_literals(sieve)) for variable, sieve in sieves]
    is_at_hand = all(reasoner.facts.has_whole(triple[1]) for triple in triples)
    return None if is_at_hand else Join(triples, choices, sieves)


def sent(reasoner: Reasoner, join: Join, may_have_other_names: bool = False) -> FarJoin | None:
    """Unless equality may add a solution, other than by renaming one if that is allowed."""
    source = reasoner.facts.source
    if not reasoner.equality.representative.keys().isdisjoint(join.constants):
        return None
    far = source.send(join)
    if far is None or may_have_other_names or not (reasoner.equality or reasoner.outwards):
        return far
    links = links_of(reasoner)
    if links is None:
        return None
    unused = source.look_ahead([(None, predicate, None) for predicate, _ in sorted(links)])
    in_use = [link for link in links if (None, link[0], None) not in unused]
    return None if far.may_meet(in_use) else far


def _solutions(reasoner: Reasoner, join: Join, wanted: Sequence[Var]) -> Table | None:
    uses = [term for triple in join.triples for term in triple if isinstance(term, Var)]
    joins_nothing = len(join.triples) == 1 and len(set(uses)) == len(uses)
    far = sent(reasoner, join, may_have_other_names=joins_nothing)
    rows = far.solutions(wanted) if far else None
    if rows is None:
        return None
    meter().count_read(len(rows))
    numbers = reasoner.terms.encode_rows(rows, len(wanted))
    return Table(tuple(wanted), distinct(reasoner.equality.normalise(numbers)))


def _sieves(checks: Sequence[Check]) -> Sieves:
    return [(variable, each.sieve) for each in checks if each.sieve for variable in each.variables]
