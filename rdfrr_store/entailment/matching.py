"""Basic graph patterns over the entailed graph: the one way in for queries and `triples()`."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from functools import partial
from itertools import chain

from rdfrr_store.engine.chunks import Stream, piped
from rdfrr_store.engine.rows import concatenate, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.list_arguments import with_list_arguments
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.entailment.shared_reasoner import SharedReasoner
from rdfrr_store.entailment.steps import Check, Reading, in_parts, solutions
from rdfrr_store.entailment.visibility import visible
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import (
    Atom,
    Call,
    Condition,
    Listing,
    Rule,
    Values,
    View,
    atom,
    local,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import TYPE, is_standard
from rdfrr_store.ontology.compiled import X, Y
from rdfrr_store.ontology.literals import has_value_of, string_spellings
from rdfrr_store.rewrite.magic import Step
from rdfrr_store.values.datatypes import value_of

Trace = Callable[[Reasoner | SharedReasoner, Sequence[Atom], Sequence[Var], Sequence[Step]], None]
"""Told of each connected subgraph, the variables that came bound, and the steps chosen."""

_ALWAYS_WORTH_PASSING = 100
_CLASSES_SAMPLED = 50
_PLAINLY = Reading()


def match(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    hints: Sequence[Table] = (),
    exact: bool = False,
    trace: Trace | None = None,
) -> Table:
    """All of `matches`."""
    return _collected(matches(reasoner, subgraph, hints, exact, trace), variables(subgraph))


def matches(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    hints: Sequence[Table] = (),
    exact: bool = False,
    trace: Trace | None = None,
    reading: Reading = _PLAINLY,
) -> Stream:
    """The solutions of a connected subgraph that agree with a row of each hint.

    A hint has only variables of the subgraph, all bound. Unless `exact`, a literal in the pattern
    also matches the literals that the regime takes to be the same.
    """
    attempt = partial(_matches, reasoner, subgraph, hints, exact, trace, reading)
    return reasoner.outwards.matches(subgraph, hints, attempt) if reasoner.outwards else attempt()


def _matches(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    hints: Sequence[Table],
    exact: bool,
    trace: Trace | None,
    reading: Reading,
) -> Stream:
    completion = reasoner.completion
    certain = completion.match(reasoner, subgraph, hints, exact) if completion else None
    if certain is not None:
        return iter([_passing(certain, reading.checks)])
    may_scan = len(subgraph) == 1 and not hints and isinstance(subgraph[0].args[0], Var)
    atoms, lists = with_list_arguments(reasoner, subgraph)
    conditions = atoms if exact else with_literals_alike(reasoner, atoms, may_scan)
    return _by_rules(reasoner, subgraph, [*conditions, *lists], hints, trace, reading)


def by_rules(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    conditions: Sequence[Condition],
    hints: Sequence[Table],
) -> Table:
    """The bindings of the subgraph's variables that meet the conditions, and may be shown."""
    found = _by_rules(reasoner, subgraph, conditions, hints, None, _PLAINLY)
    return _collected(found, variables(subgraph))


def _by_rules(
    reasoner: Reasoner,
    subgraph: Sequence[Atom],
    conditions: Sequence[Condition],
    hints: Sequence[Table],
    trace: Trace | None,
    reading: Reading,
) -> Stream:
    rewriter, equality = reasoner.engine.rewriter, reasoner.equality
    conditions = [rewriter.resolve(reasoner.normalise(each)) for each in conditions]
    doubtful = [a for a in subgraph if not reading.takes_hidden and _may_be_hidden(reasoner, a)]
    checked = {variable for check in reading.checks for variable in check.variables}
    needed = {*variables(doubtful), *checked, *(v for hint in hints for v in hint.variables)}
    wanted = [v for v in variables(subgraph) if v in needed or v not in reading.unused]
    start = _starting_table(reasoner, conditions, hints)
    found = None
    if reasoner.facts.source.can_join:
        found, start, conditions = _from_afar(reasoner, conditions, start, wanted, reading.checks)
    if found is None:
        narrowed = _narrowed(conditions, reading.checks)
        steps = rewriter.query(conditions, wanted, start.variables, narrowed)
        if trace:
            trace(reasoner, subgraph, start.variables, steps)
        found = solutions(reasoner, steps, start, wanted, _joining_objects(subgraph), reading)
    if equality:
        named = (_with_all_names(reasoner, doubtful, each, hints, reading) for each in found)
        found = (_passing(each, reading.checks) for each in chain.from_iterable(named))
    for table in found:
        table = _agreeing(table, [hint for hint in hints if hint is not start])
        for pattern in doubtful:
            table = visible(reasoner, table, pattern) if table else table
        yield table


def _from_afar(
    reasoner: Reasoner,
    conditions: Sequence[Condition],
    start: Table,
    wanted: Sequence[Var],
    checks: Sequence[Check],
) -> tuple[Stream | None, Table, Sequence[Condition]]:
    """The solutions, if an endpoint can give them. Or else what to start from, and what is left."""
    from rdfrr_store.entailment.pushdown import pushed_down, sifted

    if (table := pushed_down(reasoner, conditions, start, wanted, checks)) is not None:
        return iter([table if reasoner.equality else _passing(table, checks)]), start, ()
    if not start.variables and (narrowed := _narrowed(conditions, checks)):
        first = reasoner.engine.rewriter.query(conditions, wanted, (), narrowed)[0].condition
        if (table := sifted(reasoner, first, conditions, checks)) is not None:
            return None, table, [each for each in conditions if each != first]
    return None, start, conditions


def _may_be_hidden(reasoner: Reasoner, pattern: Atom) -> bool:
    rewriter = reasoner.engine.rewriter
    if is_literal(pattern.triple[0]) and pattern.relation in rewriter.program.needing_demand:
        return False  # as an input, or as what a rule says of the answer to one
    stored = rewriter.resolve(pattern)
    is_asserted = isinstance(stored, Atom) and stored.relation.view is View.STORED
    predicate = pattern.relation.predicate or TYPE
    may_be_renamed = is_standard(predicate) or predicate in reasoner.equality.representative
    is_shown = is_asserted and not (reasoner.equality and may_be_renamed)
    return not is_shown and not is_computed(reasoner, pattern)


def _with_all_names(
    reasoner: Reasoner,
    doubtful: Sequence[Atom],
    table: Table,
    hints: Sequence[Table],
    reading: Reading,
) -> Stream:
    """For an unused variable one name will do, unless the triple is about the vocabulary."""
    telling = variables(
        a for a in doubtful if not a.relation.cls and is_standard(a.relation.predicate or TYPE)
    )
    hinted = [v for v in table.variables if any(v in hint.variables for hint in hints)]
    others = (v for v in table.variables if v not in reading.unused or v in telling)

    def named(variable: Var, table: Table) -> Stream:
        agreed = [each.keep([variable]) for each in hints if variable in each.variables]
        parts: Stream = iter([table])
        if reading.in_chunks:
            counts = reasoner.equality.count_names(table.column(variable))
            parts = in_parts(table, counts, len(table), reading.may_refuse and not agreed)
        return (_agreeing(reasoner.equality.expand(each, [variable]), agreed) for each in parts)

    return piped(table, [partial(named, each) for each in dict.fromkeys([*hinted, *others])])


def _narrowed(conditions: Sequence[Condition], checks: Sequence[Check]) -> set[Term]:
    """The variables that are tested on their own."""
    if len(conditions) == 1:
        return set()
    tests = (variables([each]) for each in conditions if isinstance(each, Call))
    return {v for some in (*tests, *(c.variables for c in checks)) if len(some) == 1 for v in some}


def _joining_objects(subgraph: Sequence[Atom]) -> Container[Var]:
    """The variables that join triples, and may be literals."""
    if len(subgraph) == 1:
        return ()
    uses = Counter(each.triple[2] for each in subgraph)
    others = {term for each in subgraph for term in each.triple[:2]}
    return {v for v, count in uses.items() if count > 1 and isinstance(v, Var) and v not in others}


def _passing(table: Table, checks: Sequence[Check]) -> Table:
    for check in checks:
        table = table.where(check.holds(table)) if table else table
    return table


def _collected(chunks: Stream, wanted: tuple[Var, ...]) -> Table:
    parts, size = [], 0
    for chunk in chunks:
        parts.append(chunk.values(wanted))
        size += len(chunk)
        if parts[1:]:
            meter().check_rows(size, 2 * len(wanted))
    return Table(wanted, concatenate(parts)) if parts else Table.empty(wanted)


def sample(reasoner: Reasoner, pattern: Atom, size: int) -> Table:
    """Bindings from the first stored facts that bear on a pattern. They need not be solutions."""
    _, predicate, cls = pattern.relation
    if cls is None:
        subject, object_ = (None if isinstance(t, Var) else t for t in pattern.triple[::2])
        found = reasoner.facts.sample((subject, predicate, object_), size)
        return Table.unifying(reasoner.engine.encode(pattern.args), found)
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
    return pattern.relation in reasoner.engine.rewriter.program.backward


def with_literals_alike(
    reasoner: Reasoner, subgraph: Sequence[Atom], may_scan: bool = False
) -> list[Condition]:
    conditions: list[Condition] = []
    for number, pattern in enumerate(subgraph):
        subject, predicate, object_ = pattern.triple
        if not is_literal(object_) or is_computed(reasoner, pattern):
            conditions.append(pattern)
            continue
        alike = Var(f"?_:literal{number}")
        open_ = atom(subject, predicate, alike)
        if as_one := _as_one_goal(reasoner, pattern):
            conditions.append(as_one)
            continue
        conditions.append(open_)
        if reasoner.regime.has_vocabulary:
            conditions.append(_same_value(reasoner, open_, object_, may_scan))
        else:
            conditions.append(Values(Listing([(s,) for s in string_spellings(object_)]), (alike,)))
    return conditions


def _as_one_goal(reasoner: Reasoner, pattern: Atom) -> Atom | None:
    """Where there may be no end of objects to test, a goal that one proof is enough for."""
    rewriter, (subject, _, term) = reasoner.engine.rewriter, pattern.triple
    relation = reasoner.normalise(pattern).relation
    if relation.predicate is None or relation.cls or not rewriter.may_be_endless(relation):
        return None
    test = has_value_of(Y, term)
    if not reasoner.regime.has_vocabulary:
        test = Values(Listing(list(zip(string_spellings(term)))), (Y,))
    rule = Rule(local("", X), (Atom(relation, (X, Y)), test), "dt-eq")
    return Atom(rewriter.helper(f"having {relation.predicate} {term}", [rule]), (subject,))


def _same_value(reasoner: Reasoner, pattern: Atom, term: Term, may_scan: bool) -> Condition:
    """That the object of the pattern has the value of the term: by look-up, if possible."""
    condition = has_value_of(Var(pattern.args[-1]), term)
    if isinstance(condition, Call):
        from rdfrr_store.entailment.alike import candidates

        if (found := candidates(reasoner, [pattern], [term], may_scan)) is not None:
            same = [(each,) for each in found if value_of(each) == value_of(term)]
            return Values(Listing(same), pattern.args[-1:])
    return condition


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
