"""What a universal variable ranges over.

Function-free clauses have a model if they have one on the terms that they mention. A term that
they never meet behaves as any other such term, so one will do for all.
"""

from collections.abc import Iterable, Iterator, Sequence

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.clauses import Clause, claim_of, skolem
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.rules import Atom, Relation, Rule, View, atom, local
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import TYPE, is_standard
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.rewrite.dependencies import relations_of
from rdfrr_store.rewrite.unfold import unfold

_ORIGIN = "the domain"
_EVERY_TRIPLE = Relation(View.STORED)


def anything(term: Term) -> Atom:
    return local("anything", term)


def domain_rules(
    clauses: Sequence[Clause], stored: Iterable[Relation] | None, others: Iterable[Term]
) -> Iterator[Rule]:
    """The terms of the clauses, the others, and those of some stored relations, or of all.

    Only a model needs a term where there is none; an answer has to be one of the graph's.
    """
    atoms = [each for clause in clauses for each in clause.atoms]
    has_predicates = any(map(speaks_of_predicates, atoms))
    claims = map(claim_of, atoms)
    terms = [t for name, args in claims for t in args[:: 1 if name or has_predicates else 2]]
    names = [term for term in dict.fromkeys([*terms, *others]) if not isinstance(term, Var)]
    names += [skolem(_ORIGIN, "something")] * (not names and stored is not None)
    yield from (Rule(anything(name), (), _ORIGIN) for name in names)
    for _, predicate, cls in [_EVERY_TRIPLE] if stored is None else stored:
        held = atom(X, predicate or P, cls or Y, View.STORED)
        places = held.triple if has_predicates else held.triple[::2]
        yield from (Rule(anything(term), (held,), _ORIGIN) for term in places)


def stored_behind(
    lower: Reasoner, own: Sequence[Clause], standard: Sequence[Clause]
) -> list[Relation]:
    """The stored relations that the atoms of the clauses can rest on."""
    atoms = [each for clause in own for each in clause.atoms]
    if lower.equality or len(lower.compiled.merges) > 1 or any(map(speaks_of_predicates, atoms)):
        return [_EVERY_TRIPLE]

    def read_by(relation: Relation) -> Iterator[Relation]:
        rules = () if relation.view is View.STORED else unfold(program, relation)
        return (read for rule in rules for each in rule.body for read in relations_of(each))

    program = lower.engine.rewriter.program
    atoms += (each for clause in standard for each in clause.atoms)
    reached = reachable((each.relation for each in atoms), read_by)
    return [relation for relation in reached if relation.view is View.STORED]


def speaks_of_predicates(held: Atom) -> bool:
    view, predicate, cls = held.relation
    if view is View.LOCAL:
        return False
    named = cls if predicate == TYPE else predicate
    return named is None or is_standard(named)
