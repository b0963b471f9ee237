"""In RDF only `a swrl:Variable` tells a variable from an individual, and it is easily forgotten."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Container, Iterable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Term, Var, is_blank, is_literal
from rdfrr_store.logic.vocabulary import RDF, SWRL, is_standard
from rdfrr_store.rules.swrl.atoms import Describe, SwrlRule, short_name

PointingAt = Callable[[Term], Iterable[Term]]
"""The predicates of the triples that have this object."""

_FOR_A_VALUE = {SWRL.DatavaluedPropertyAtom: 1, SWRL.DataRangeAtom: 0}
_LIKE_A_VARIABLE = re.compile(r"\?.*|\w\d*")


def warn_of_undeclared(
    rule: SwrlRule,
    describe: Describe,
    pointing_at: PointingAt,
    concluded: Container[object],
    place: str,
) -> None:
    """`concluded` has the arguments in the heads of all the rules."""

    def is_in_use(name: Term) -> bool:
        return name in concluded or any(each not in SWRL for each in pointing_at(name))

    if names := ", ".join(map(short_name, _likely_variables(rule, describe, is_in_use))):
        warnings.warn(
            f"{place}: read as individuals, since they are not declared as variables: {names}. "
            "Give each the type swrl:Variable, or owl:NamedIndividual if that is what it is",
            RdfrrWarning,
            stacklevel=1,
        )


def _likely_variables(
    rule: SwrlRule, describe: Describe, is_in_use: Callable[[Term], bool]
) -> list[Term]:
    """The names in the place of a value, and those about which nothing is said if they join two
    atoms, are an argument of a builtin, are as short as `x`, or could never be matched."""
    atoms = (*rule.body, *rule.head)
    uses = Counter(arg for each in atoms for arg in each.args if isinstance(arg, str))
    values = {each.args[_FOR_A_VALUE[each.kind]] for each in atoms if each.kind in _FOR_A_VALUE}
    computed = {arg for each in atoms if each.kind == SWRL.BuiltinAtom for arg in each.args}

    def is_likely(name: Term) -> bool:
        if name in values:
            return RDF.first not in describe(name)
        is_short = is_blank(name) or _LIKE_A_VARIABLE.fullmatch(short_name(name))
        is_used_so = uses[name] > 1 or name in computed or is_short
        return not describe(name) and bool(is_used_so or not is_in_use(name))

    names = (each for each in uses if not (isinstance(each, Var) or is_literal(each)))
    return [name for name in names if not is_standard(name) and is_likely(name)]
