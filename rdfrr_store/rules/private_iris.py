"""What a written-out rule has beyond its language, and how it is read again.

Helper relations, their negation and folds over them become predicates with private IRIs, and an
unbound value a private constant. Builtins already have IRIs.
"""

from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import Args, Atom, Condition, Not, Relation, Summary, View, local
from rdfrr_store.logic.terms import NULL, Term, is_literal
from rdfrr_store.rules import folds
from rdfrr_store.rules.builder import RuleBuilder
from rdfrr_store.storage.spelling import from_stored, to_predicate

_HELPER, _FOLD = "<urn:x-rdfrr:relation:", "<urn:x-rdfrr:fold:"
_UNBOUND = "<urn:x-rdfrr:unbound>"


def is_private(term: Term) -> bool:
    return term.startswith("<urn:x-rdfrr:")


def is_predicate(term: Term) -> bool:
    return term.startswith((_HELPER, _FOLD))


def to_written(term: Term) -> Term:
    """A blank node would turn into a variable, so it is written by its private name."""
    if term == NULL:
        return _UNBOUND
    return term if is_literal(term) else str(to_predicate(term))


def from_written(term: Term) -> Term:
    return NULL if term == _UNBOUND else from_stored(term) if is_private(term) else term


def predicate_of(condition: Atom | Not | Summary) -> Term:
    """For a `Not`, the predicate to negate."""
    name = percent.encoded(condition.relation.predicate or "")
    if isinstance(condition, Summary):
        return f"{_FOLD}{name}/{percent.encoded(condition.fold.name)}>"
    return f"{_HELPER}{name}>"


def head(predicate: Term, args: Args, builder: RuleBuilder) -> Atom:
    if not predicate.startswith(_HELPER):
        raise builder.error(f"{predicate} cannot be concluded")
    return local(percent.decoded(predicate[len(_HELPER) : -1]), *args)


def condition(predicate: Term, args: Args, builder: RuleBuilder) -> Condition:
    if predicate.startswith(_HELPER):
        return head(predicate, args, builder)
    name, _, fold_name = map(percent.decoded, predicate[len(_FOLD) : -1].partition("/"))
    fold = folds.named(fold_name)
    if fold is None:
        raise builder.error(f"unknown builtin {predicate}")
    if len(args) != fold.results:
        raise builder.error(f"{predicate} has {fold.results} argument(s), not {len(args)}")
    return Summary(Relation(View.LOCAL, name), args, fold, builder.origin)
