"""A builtin is called only where a rule writes it as a predicate, and never through a variable.

:limit :test math:lessThan .    { :limit :test ?op . ?a ?op ?b } => ...      never fires
"""

import warnings
from collections.abc import Sequence
from itertools import chain

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.lists import cells_of
from rdfrr_store.logic.rules import Atom, Rule, variables
from rdfrr_store.logic.terms import Quad
from rdfrr_store.logic.vocabulary import SWAP
from rdfrr_store.rules.builtins import registry
from rdfrr_store.storage.quads import Quads
from rdfrr_store.storage.source import Source


def may_name_a_builtin(quad: Quad) -> bool:
    return quad[2].startswith(SWAP) or quad[0].startswith(SWAP)


def warn_of_builtins_as_terms(rules: Sequence[Rule], quads: Quads) -> None:
    """If a rule is given its predicate, and some rule or graph has a builtin to give."""
    if not (asking := next(filter(_is_given_a_predicate, rules), None)):
        return
    args = {arg for rule in rules for each in (rule.head, *rule.body) for arg in each.args}
    args.update([first for _, first, _ in chain.from_iterable(map(cells_of, args))])
    stored = Source(quads.handle, None)
    for name in registry.names_under(SWAP):
        patterns = (None, None, name), (name, None, None)
        if name in args or any(stored.count(each, 1) for each in patterns):
            message = f"{asking.origin}: a variable as a predicate does not call the builtin {name}"
            warnings.warn(f"{message}; give each builtin a rule", RdfrrWarning, stacklevel=1)
            return


def _is_given_a_predicate(rule: Rule) -> bool:
    """By another condition, or by whatever asks a backward rule or a helper."""
    for each in rule.body if rule.has_list_values else ():
        if isinstance(each, Atom) and each.relation.predicate is None:
            is_asked = rule.needs_demand or not rule.head.relation.is_of_triples
            others = [*(c for c in rule.body if c is not each), *[rule.head] * is_asked]
            if each.args[1] in variables(others):
                return True
    return False
