"""Any rules, the compiled ontology among them, as N3 or RIF."""

from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from typing import cast

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import unknown
from rdfrr_store.logic.rules import Atom, Merge, Rule, substitute, variables
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.compiled import P, X, Y, Z, rule
from rdfrr_store.ontology.owl import STATED_EQUALITY
from rdfrr_store.rules.flattening import flatten

# Each module has `write(flat rules, prefixes) -> str`.
_MODULES = {"n3": "n3.write", "rif": "rif.write"}

_EQUALITY = (
    rule("eq-sym", (Y, OWL.sameAs, X), (X, OWL.sameAs, Y)),
    rule("eq-rep-s", (Z, P, Y), (X, OWL.sameAs, Z), (X, P, Y)),
    rule("eq-rep-p", (X, Z, Y), (P, OWL.sameAs, Z), (X, P, Y)),
    rule("eq-rep-o", (X, P, Z), (Y, OWL.sameAs, Z), (X, P, Y)),
)


def write_rules(rules: Iterable[Rule], format: str, prefixes: Mapping[str, str]) -> str:
    if format not in _MODULES:
        raise unknown("format to write rules in", format, list(_MODULES))
    writer = import_module(f"{__package__}.{_MODULES[format]}")
    return cast(str, writer.write(flatten(rules), prefixes))


def ontology_rules(reasoner: Reasoner) -> Iterator[Rule]:
    """What the axioms say about individuals, as rules that need no regime to run under."""
    compiled = reasoner.compiled
    rules = [
        each
        for each in compiled.rules
        if not each.restates and not all(map(_is_fixed, (each.head, *each.body)))
    ]
    read = {each.relation.cls for r in rules for each in r.body if isinstance(each, Atom)}
    read.update(sub for sub, sup in compiled.subclasses if sub != sup)
    for sub, sup in dict.fromkeys(compiled.subclasses):
        if sub not in (sup, OWL.Nothing) and (sup != OWL.Thing or sup in read):
            yield rule("cax-sco", (X, TYPE, sup), (X, TYPE, sub))
    yield from rules
    merges = [merge for merge in compiled.merges if merge is not STATED_EQUALITY]
    yield from map(merge_as_rule, merges)
    if merges or reasoner.equality:
        yield from _EQUALITY


def _is_fixed(condition: object) -> bool:
    """Whether it speaks only of the standard vocabulary, and so is there for every ontology."""
    if not isinstance(condition, Atom) or len(condition.args) > 3:
        return True
    terms = (*filter(None, condition.relation[1:]), *condition.args)
    return all(is_standard(term) or term[0] not in '<_"' for term in terms)


def merge_as_rule(merge: Merge) -> Rule:
    twins: dict[Term, Term] = {v: Var(f"{v}b") for v in variables(merge.body) if v not in merge.key}
    (member,) = merge.members
    body = [*merge.body, *(substitute(each, twins) for each in merge.body)]
    return rule(merge.origin, (member, OWL.sameAs, twins[member]), *dict.fromkeys(body))
