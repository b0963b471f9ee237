"""Where RIF's predicates and its subclass relation live, and the triples that show them.

    p(a)               a rdf:type p
    p(a b)             a p b
    p(a b c), p()      [ arg:0 p ; arg:1 a ; arg:2 b ; arg:3 c ]
    p(x -> a y -> b)   [ arg:0 p ; arg:x a ; arg:y b ]

The first two are those triples. The others are relations of their own, which the triples only show.
"""

from functools import lru_cache

from rdfrr_store.logic import percent
from rdfrr_store.logic.rules import RIF_SUBCLASS, Args, Atom, Rule, View, atom, local
from rdfrr_store.logic.terms import Term, Var, is_iri
from rdfrr_store.logic.vocabulary import RDFS, TYPE
from rdfrr_store.rules.builder import RuleBuilder
from rdfrr_store.rules.rif.builtins.catalog import ARG

_X, _Y, _Z = map(Var, ("?x", "?y", "?z"))


def is_triple(predicate: Term, width: int, names: tuple[str, ...]) -> bool:
    return is_iri(predicate) and not names and width in (1, 2)


def is_shown(held: Atom) -> bool:
    """Whether it is on a relation that triples show. That of a local predicate is not."""
    view, name, _ = held.relation
    return view is View.LOCAL and is_iri(name or " ")


def predicate_atom(predicate: Term, args: Args, names: tuple[str, ...]) -> Atom:
    if is_triple(predicate, len(args), names):
        return atom(args[0], predicate, args[1]) if args[1:] else atom(args[0], TYPE, predicate)
    return local(
        " ".join([predicate, *(map(percent.encoded, names) if names else [f"/{len(args)}"])]), *args
    )


@lru_cache(1024)
def showing(predicate: Term, width: int, names: tuple[str, ...]) -> tuple[Rule, ...]:
    """The rules that give a predicate its triples, if it needs any."""
    args = tuple(Var(f"?a{number}") for number in range(width))
    held = predicate_atom(predicate, args, names)
    if not is_shown(held):
        return ()
    name = str(held.relation.predicate)
    builder = RuleBuilder(f"the RIF predicate {predicate}", None, name)
    node, labels = builder.variable(), names or map(str, range(1, width + 1))
    links = [
        atom(node, ARG[percent.encoded(label)], arg)
        for label, arg in zip(labels, args, strict=True)
    ]
    builder.conclude(
        [atom(node, ARG["0"], predicate), *links], [held, *builder.skolem([node], args, name)]
    )
    return tuple(builder.rules)


def subclass(sub: Term, sup: Term) -> Atom:
    """`##` gives rdfs:subClassOf, but does not follow from it."""
    return local(RIF_SUBCLASS, sub, sup)


SUBCLASS_RULES = (
    Rule(subclass(_X, _Z), (subclass(_X, _Y), subclass(_Y, _Z)), "##"),
    Rule(atom(_X, RDFS.subClassOf, _Y), (subclass(_X, _Y),), "##"),
)
