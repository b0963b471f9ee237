"""General clauses: if all of the antecedent holds, then some atom of the consequent does."""

import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import NamedTuple

from rdfrr_store.logic.rules import (
    FALSUM,
    Args,
    Atom,
    Condition,
    Rule,
    View,
    atom,
    local,
    variables,
)
from rdfrr_store.logic.terms import Term, Var, blank

Claim = tuple[str | None, Args]
"""An atom as a plain tuple: None and a triple, or the name and arguments of another relation."""

_SKOLEM = re.compile(r"_:sk[0-9a-f]{12}_(.+)")


class Clause(NamedTuple):
    antecedent: tuple[Condition, ...]
    consequent: tuple[Atom, ...]
    origin: str

    @staticmethod
    def of(rule: Rule) -> "Clause":
        return Clause(rule.body, () if rule.head == FALSUM else (rule.head,), rule.origin)

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return (*(each for each in self.antecedent if isinstance(each, Atom)), *self.consequent)

    @property
    def universals(self) -> tuple[Var, ...]:
        """The variables that the antecedent does not restrict. They range over everything."""
        restricted = variables(self.antecedent)
        return tuple(each for each in variables(self.consequent) if each not in restricted)

    def as_rule(self) -> Rule | None:
        """None if it takes more than a rule to say it."""
        if len(self.consequent) > 1 or self.universals:
            return None
        return Rule(self.consequent[0] if self.consequent else FALSUM, self.antecedent, self.origin)


def claim_of(held: Atom) -> Claim:
    relation = held.relation
    return (relation.predicate, held.args) if relation.view is View.LOCAL else (None, held.triple)


def atom_of(claim: Claim) -> Atom:
    name, terms = claim
    return local(name, *terms) if name else atom(terms[0], terms[1], terms[2])


def terms_of(clauses: Iterable[Clause]) -> Iterator[Term]:
    """All that stands in their atoms: variables, predicates and classes too."""
    return (term for clause in clauses for each in clause.atoms for term in claim_of(each)[1])


def skolem(scope: str, name: str) -> Term:
    """What `@name` stands for in a rule set: something that exists, as a blank node does."""
    return blank(f"sk{sha256(scope.encode(errors='replace')).hexdigest()[:12]}_{name}")


def skolem_name(term: Term) -> str | None:
    found = _SKOLEM.fullmatch(term)
    return found[1] if found else None
