"""Basic graph patterns over the entailed graph: the one way in for queries and `triples()`."""

from collections.abc import Callable, Container, Sequence

from rdfrr_store.engine.rows import distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.pushdown import pushed_down
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.visibility import visible
from rdfrr_store.logic.rules import Atom, Condition, Listing, Values, View, atom, variables
from rdfrr_store.logic.terms import Var, is_literal
from rdfrr_store.logic.vocabulary import TYPE, is_standard
from rdfrr_store.ontology.literals import has_value_of, string_spellings
from rdfrr_store.rewrite.magic import Step

Trace = Callable[[Reasoner, Sequence[Atom], Sequence[Var], Sequence[Step]], None]
"""Told of each connected subgraph, the variables that came bound, and the steps chosen."""

_ALWAYS_WORTH_PASSING = 100
_CLASSES_SAMPLED = 50


def match(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    hints: Sequence[Table] = (),
    exact: bool = False,
    trace: Trace | None = None,
    unused: Container[Var] = (),
) -> Table:
    """The solutions of a connected subgraph that agree with a row of each hint.

    A hint has only variables of the subgraph, all bound. Unless `exact`, a literal in the pattern
    also matches the literals that the regime takes to be the same. For an `unused` variable, one
    name of an individual will do.
    """
    completion = reasoner.completion
    certain = completion.match(reasoner, subgraph, hints, exact) if completion else None
    if certain is not None:
        return certain
    conditions = subgraph if exact else with_literals_alike(reasoner, subgraph)
    return by_rules(reasoner, subgraph, conditions, hints, trace, unused)


def by_rules(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    conditions: Sequence[Condition],
    hints: Sequence[Table],
    trace: Trace | None = None,
    unused: Container[Var] = (),
) -> Table:
    """The bindings of the subgraph's variables that meet the conditions, and may be shown."""
    engine, equality, wanted = reasoner.engine, reasoner.equality, variables(subgraph)
    conditions = [engine.rewriter.resolve(reasoner.normalise(each)) for each in conditions]
    start = _starting_table(reasoner, conditions, hints)
    table = pushed_down(reasoner, conditions, start, wanted)
    if table is None:
        steps = engine.rewriter.query(conditions, wanted, start.variables)
        if trace:
            trace(reasoner, subgraph, start.variables, steps)
        table = engine.run(steps, start, wanted)
    # Whether a triple about the vocabulary is shown can depend on which name it has.
    telling = variables(
        a for a in subgraph if not a.relation.cls and is_standard(a.relation.predicate or TYPE)
    )
    for variable in [v for v in wanted if v not in unused or v in telling] if equality else ():
        table = equality.expand(table, [variable])
        table = _agreeing(table, [h.keep([variable]) for h in hints if variable in h.variables])
    table = _agreeing(table, [hint for hint in hints if hint is not start])
    for pattern in subgraph:
        stored = engine.rewriter.resolve(pattern)
        is_asserted = isinstance(stored, Atom) and stored.relation.view is View.STORED
        if table and (equality or not is_asserted) and not is_computed(reasoner, pattern):
            table = visible(reasoner, table, pattern)
    return table


def sample(reasoner: Reasoner, pattern: Atom, size: int) -> Table:
    """Bindings from the first stored facts that bear on a pattern. They need not be solutions."""
    _, predicate, cls = pattern.relation
    if cls is None:
        args = reasoner.engine.encode(pattern.args)
        return Table.unifying(args, reasoner.facts.sample((None, predicate, None), size))
    below = reasoner.engine.rewriter.program.classes_below(cls)[:_CLASSES_SAMPLED]
    members = RowSet(1)
    for each in below:
        if len(members) < size:
            found = reasoner.facts.sample((None, TYPE, each), size)[:1]
            members = members.plus(members.new_among(found))
    return Table.unifying(reasoner.engine.encode(pattern.args), members.rows)


def is_computed(reasoner: Reasoner, pattern: Atom) -> bool:
    """Whether a backward rule works the pattern out from the very terms that it is asked with,
    which may be literals on either side."""
    sources = reasoner.engine.rewriter.program.needing_demand.sources
    return any(rule.head.relation == pattern.relation for rule in sources)


def with_literals_alike(reasoner: Reasoner, subgraph: Sequence[Atom]) -> list[Condition]:
    conditions: list[Condition] = []
    for number, pattern in enumerate(subgraph):
        subject, predicate, object_ = pattern.triple
        if not is_literal(object_) or is_computed(reasoner, pattern):
            conditions.append(pattern)
            continue
        alike = Var(f"?_:literal{number}")
        conditions.append(atom(subject, predicate, alike))
        if reasoner.regime.has_vocabulary:
            conditions.append(has_value_of(alike, object_))
        else:
            conditions.append(Values(Listing([(s,) for s in string_spellings(object_)]), (alike,)))
    return conditions


def _starting_table(
    reasoner: Reasoner, conditions: Sequence[Condition], hints: Sequence[Table]
) -> Table:
    """The smallest hint, unless one of the conditions is likely to have fewer rows."""
    if not hints:
        return Table.unit()
    start = min(hints, key=len)
    size, growth = len(start), reasoner.engine.rewriter.estimator.growth
    if size > _ALWAYS_WORTH_PASSING:
        selective = (c for c in conditions if isinstance(c, Atom) and c.args != variables([c]))
        if any(growth(condition, frozenset(), size) < size / 4 for condition in selective):
            return Table.unit()
    if reasoner.equality:
        return Table(start.variables, distinct(reasoner.equality.normalise(start.rows)))
    return start


def _agreeing(table: Table, hints: Sequence[Table]) -> Table:
    for hint in hints:
        table = table.join(hint.variables, RowSet.of(hint.rows))
    return table
