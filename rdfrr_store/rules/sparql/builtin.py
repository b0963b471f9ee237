"""A SPARQL expression as a function of ?1, ?2, ... An error gives the unbound value."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWN
from rdfrr_store.rules.builtins.operation import ANY_NUMBER, Operation, batch_function
from rdfrr_store.rules.graphless import scratch
from rdfrr_store.sparql.custom_functions import check_known
from rdfrr_store.sparql.expressions import column
from rdfrr_store.syntax.sparql.query import QueryParser


@lru_cache(4096)
def with_parameter(text: str) -> Operation:
    """The text may start with BASE."""
    parser = QueryParser(text, "an expression in a rule", {}, None)
    parser.prologue()
    expression = parser.expression()

    def values(rows: Sequence[Args]) -> list[Term]:
        check_known(parser.functions)
        names = [Var(f"?{number}") for number in range(1, len(rows[0]) + 1)]
        table, context = scratch(names, rows, parser.base)
        return context.terms.decode(column(expression, table, context))

    operation = batch_function(OWN[f"expression:{percent.encoded(text)}"], ANY_NUMBER, values)
    return replace(operation, is_by_value=False)
