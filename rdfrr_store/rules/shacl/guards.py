"""Drop a negation that only keeps a rule from concluding what is there already.

CONSTRUCT { $this a ?new } WHERE { ... FILTER NOT EXISTS { $this a ?new } }
    =>   CONSTRUCT { $this a ?new } WHERE { ... }
"""

from collections.abc import Sequence
from dataclasses import replace

from rdfrr_store.logic.terms import Triple
from rdfrr_store.rules.shacl.algebra import THIS, mentioned
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Bgp,
    Closure,
    Exists,
    Expression,
    Group,
    Select,
)


def without_guards(template: Sequence[Triple], query: Select) -> Select:
    """If the template has more triples, each must be sure to be made whenever another is."""
    where = query.where
    matched = Group(tuple(each for each in where.elements if isinstance(each, Bgp | Closure)))
    is_whole = not template[1:] or set(mentioned(tuple(template))) <= {THIS, *matched.variables}
    if not is_whole or query.keys is not None or query.limit is not None or query.offset:
        return query

    def is_guard(condition: Expression) -> bool:
        match condition:
            case Apply("!", (Exists(Group((Bgp(triples),), ())),)):
                return set(triples) >= set(template)
        return False

    kept = tuple(each for each in where.filters if not is_guard(each))
    return replace(query, where=replace(where, filters=kept))
