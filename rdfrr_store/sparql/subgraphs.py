"""A connected subgraph of a query, with the filters on it."""

from collections.abc import Iterable, Iterator, Sequence

from rdfrr_store.engine.chunks import Stream
from rdfrr_store.engine.rows import Mask, distinct
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.alike import candidates, same_values
from rdfrr_store.entailment.matching import is_computed, matches, sample
from rdfrr_store.entailment.steps import Check, Reading
from rdfrr_store.logic.rules import Atom, atom, variables
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.rewrite.subgraphs import connected_subgraphs
from rdfrr_store.sparql.context import NOTHING, Context, Demand, Hints
from rdfrr_store.sparql.expressions import holding, passing
from rdfrr_store.sparql.filters import Filter, choices
from rdfrr_store.sparql.fixed_order import in_fixed_order
from rdfrr_store.sparql.hints import Computed, in_both_spellings, restricted
from rdfrr_store.sparql.joins import collected, join
from rdfrr_store.sparql.pages import Pages
from rdfrr_store.sparql.within_source import in_any_source
from rdfrr_store.syntax.sparql.algebra import Bgp
from rdfrr_store.values.datatypes import spellings

_MANY_VALUES = 100
_SAMPLES = (128, 2_048, 32_768)
_FAR_SAMPLES = (16, *_SAMPLES)


def subgraph_solutions(
    bgp: Bgp, context: Context, hints: Hints, filters: Sequence[Filter] = ()
) -> Stream:
    if not context.within_source:
        return _solutions(atoms_of(bgp, context), context, hints, filters)
    conditions = [each.condition for each in filters]
    return _as_one(passing(in_any_source(bgp, context, hints), conditions, context), context)


def _as_one(table: Table, context: Context) -> Stream:
    yield in_fixed_order(table, context.terms) if context.demand is Demand.PAGE else table


def atoms_of(bgp: Bgp, context: Context) -> list[Atom]:
    """A literal in initBindings matches what it would if it were written in the pattern."""
    pinned = zip(
        context.pinned.variables, context.terms.decode(context.pinned.rows[:, 0]), strict=True
    )
    literals: dict[Term, Term] = {variable: term for variable, term in pinned if is_literal(term)}
    return list(dict.fromkeys(atom(s, p, literals.get(o, o)) for s, p, o in bgp.triples))


def _solutions(
    atoms: list[Atom], context: Context, hints: Hints, filters: Sequence[Filter]
) -> Stream:
    own, reasoner = variables(atoms), context.reasoner
    known = restricted(hints, own)
    if computed := [hint for hint in known if isinstance(hint, Computed)]:
        yield from _as_one(_by_value(atoms, context, known, computed[-1], filters), context)
        return
    known, aids = [in_both_spellings(hint, context.terms) for hint in known], list[Table]()
    sought = [found for each in filters if (found := _sought(each))]
    for variable, constants in sought:
        may_scan = len(atoms) == 1 and not (known or aids) and isinstance(atoms[0].args[0], Var)
        aids += _looked_up(atoms, variable, constants, context, may_scan)
    reading = Reading(
        [_check(each, atoms, context) for each in filters],
        context.unused,
        in_chunks=context.demand is not Demand.ALL,
        unsettled=context.unsettled if context.demand is Demand.ANY else None,
    )

    def agreeing(hints: Hints) -> Iterable[Table]:
        if context.demand is Demand.PAGE:
            return Pages(atoms, context, hints, aids, reading)
        return matches(reasoner, atoms, [*hints, *aids], False, context.trace, reading)

    is_selective = known or sought or any(spellings(each.triple[2]) is None for each in atoms)
    done, seeded, fold = None, own, context.terms.fold_strings
    if context.demand in (Demand.PAGE, Demand.ANY) and not is_selective:
        for seeds in _samples(atoms, context):
            done, seeded = done or RowSet(len(seeds.variables)), seeds.variables
            new = done.new_among(fold(seeds.rows))
            yield from agreeing([in_both_spellings(Table(seeded, new), context.terms)])
            done = done.plus(new)
    for rest in agreeing(known):
        is_told_apart = done and all(variable in rest.variables for variable in seeded)
        yield rest.where(~done.has(fold(rest.values(seeded)))) if done and is_told_apart else rest


def _check(each: Filter, atoms: Sequence[Atom], context: Context) -> Check:
    """The variables that initBindings has made constants are put back for it."""
    fixed = tuple(each.variables.difference(variables(atoms)))

    def holds(table: Table) -> Mask:
        for variable in fixed:
            table = table.with_column(variable, context.pinned.column(variable).repeat(len(table)))
        return holding(each.condition, context, table)

    check = Check(each.variables.difference(fixed), holds)
    if not context.caches.quads.is_far:
        return check
    from rdfrr_store.sparql.sieves import sieve_for

    return check._replace(sieve=sieve_for(each.condition))


def _sought(each: Filter) -> tuple[Var, list[Term]] | None:
    """An equality with constants whose spellings cannot be listed."""
    found = choices(each.condition)
    return found if found and any(spellings(term) is None for term in found[1]) else None


def _looked_up(
    atoms: Sequence[Atom], variable: Var, values: list[Term], context: Context, may_scan: bool
) -> list[Table]:
    binders = [each for each in atoms if each.triple[2] == variable]
    found = candidates(context.reasoner, binders, values, may_scan)
    return (
        [] if found is None else [Table((variable,), distinct(context.terms.encode(found)[None]))]
    )


def _by_value(
    atoms: list[Atom], context: Context, hints: Hints, values: Computed, filters: Sequence[Filter]
) -> Table:
    """Each object that is the computed variable gets one of its own, and is then compared."""
    (variable,), terms = values.variables, context.terms
    plain = Table(values.variables, values.rows)
    if any(variable in a.triple[:2] or is_computed(context.reasoner, a) for a in atoms):
        hints = [plain if hint.variables == plain.variables else hint for hint in hints]
        return collected(_solutions(atoms, context, hints, filters), variables(atoms))
    stored = [Var(f"?_:{variable.name} in {number}") for number in range(len(atoms))]
    apart = [
        atom(*each.triple[:2], name) if each.triple[2] == variable else each
        for each, name in zip(atoms, stored, strict=True)
    ]
    stored = [name for name in stored if name in variables(apart)]
    table = plain
    for part in connected_subgraphs(apart):
        known = restricted(hints, variables(part))
        for name in (each for each in stored if each in variables(part)):
            if len(values) < _MANY_VALUES or not _are_cached(part, context):
                known += _looked_up(part, name, terms.decode(values.rows[0]), context, False)
        inner = context.but(demand=Demand.ALL, unused=NOTHING)
        found = collected(_solutions(part, inner, known, ()), variables(part))
        for name in (each for each in stored if each in found.variables):
            pairs = RowSet.of(same_values(terms, values.rows[0], found.column(name)))
            found = found.join((variable, name), pairs).keep(
                set(found.variables) - {name} | {variable}
            )
        table = join(table, found, terms) if table is not plain else found
    return passing(table, [each.condition for each in filters], context)


def _are_cached(atoms: Sequence[Atom], context: Context) -> bool:
    return all(context.reasoner.facts.has_whole(each.relation.predicate) for each in atoms)


def _samples(atoms: Sequence[Atom], context: Context) -> Iterator[Table]:
    """The bindings of one triple pattern in ever more of its stored facts, so that the first
    solutions are cheap. A subgraph that is selective as it stands has none."""
    named = [each for each in atoms if each.args != variables([each])]
    if not all(isinstance(each.args[0], Var) for each in named):
        return
    sizes = _FAR_SAMPLES if context.caches.quads.is_far else _SAMPLES
    first = sizes[0]
    if any(len(sample(context.reasoner, each, first)) < first // 2 for each in named):
        return
    for pattern in named or atoms:
        for size in sizes:
            seeds = sample(context.reasoner, pattern, size)
            if len(seeds) < size // 2:
                break
            yield seeds
        if size > first:
            return
