"""Let an endpoint aggregate a subgraph that no rule and no equality touches.

It makes a group for each value of the variables that the keys and filters have. The filters then
run here, on those groups, and what is left is aggregated again: counts and sums are added up.
"""

from dataclasses import replace

import numpy as np

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import with_literals_alike
from rdfrr_store.entailment.pushdown import Sieves, as_a_join, sent
from rdfrr_store.logic.rules import Args, Atom, Members, atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import is_standard
from rdfrr_store.sparql.aggregates import aggregated
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.expressions import passing
from rdfrr_store.sparql.filters import filters_of
from rdfrr_store.sparql.sieves import sieves_for
from rdfrr_store.syntax.sparql.algebra import Aggregate, Bgp, Expression, Group, Select
from rdfrr_store.values.numbers import integer, mean, number_of

_TIMES = Var("?_:times")
_MEASURES = ("SUM", "MIN", "MAX")


def aggregated_far(query: Select, context: Context) -> Table | None:
    """What `aggregated` would give."""
    match query.where:
        case Group((Bgp(triples),), conditions):
            own = query.where.variables
        case _:
            return None
    again: dict[Var, Aggregate] = {}
    measured: dict[Var, None] = {}
    needed: list[Expression] = [*conditions, *(key.expression for key in query.keys or ())]
    for name, each in query.aggregates:
        function, argument = each.function, each.argument
        if each.distinct and argument is not None and function != "GROUP_CONCAT":
            again[name] = each
            needed.append(argument)
        elif function == "COUNT" and not each.distinct and argument in (None, *own):
            again[name] = Aggregate("SUM", _TIMES)
        elif function in (*_MEASURES, "AVG") and isinstance(argument, Var) and argument in own:
            function = "SUM" if function == "AVG" else function
            again[name], measured[argument] = Aggregate(function, _of(argument, function)), None
        else:
            return None
    parts = filters_of(needed, set(own))
    keys = [variable for variable in own if any(variable in each.variables for each in parts)]
    if len(keys) == len(own) or not all(each.is_simple for each in parts):
        return None
    subgraph, sieves = [atom(*each) for each in triples], sieves_for(conditions, own)
    rows = context.reasoner.answer(
        [term for triple in triples for term in triple if not isinstance(term, Var)],
        lambda: _groups(subgraph, sieves, own, keys, list(measured), context),
    )
    if rows is None:
        return None
    columns = (*keys, _TIMES, *(_of(v, function) for v in measured for function in _MEASURES))
    table = Table(columns, context.terms.encode_rows(rows, len(columns)))
    totals = replace(query, aggregates=(*again.items(), (_TIMES, Aggregate("SUM", _TIMES))))
    table = aggregated([passing(table, conditions, context)], totals, context)
    for name in (name for name, each in query.aggregates if _is_an_average(each)):
        table = _averaged(table, name, context)
    return table.project(each for each in table.variables if each != _TIMES)


def _groups(
    subgraph: list[Atom],
    sieves: Sieves,
    own: tuple[Var, ...],
    keys: list[Var],
    measured: list[Var],
    context: Context,
) -> list[Args] | None:
    reasoner = context.reasoner
    if reasoner.completion:
        return None
    written = with_literals_alike(reasoner, subgraph)
    conditions = [reasoner.engine.rewriter.resolve(reasoner.normalise(each)) for each in written]
    classes = (each.relation.cls for each in subgraph if each.relation.cls)
    may_be_hidden = any(map(is_standard, classes)) and any(
        isinstance(each, Members) and len(each.classes) > 1 for each in conditions
    )
    join = None if may_be_hidden else as_a_join(reasoner, conditions, sieves)
    far = join and sent(reasoner, join)
    return far.groups(own, keys, measured) if far else None


def _of(variable: Var, function: str) -> Var:
    return Var(f"?_:{function} of {variable.name}")


def _is_an_average(aggregate: Aggregate) -> bool:
    return aggregate.function == "AVG" and not aggregate.distinct


def _averaged(table: Table, name: Var, context: Context) -> Table:
    """The column has the sums so far."""
    pairs = (map(number_of, row) for row in context.terms.decode_rows(table.values((name, _TIMES))))
    means = [mean(total, int(n.value)) if total and n else integer(0) for total, n in pairs]
    return table.with_column(name, np.asarray(context.terms.encode(means)))
