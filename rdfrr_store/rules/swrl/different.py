"""When two individuals are known to differ. No rule of OWL 2 RL concludes owl:differentFrom."""

from rdfrr_store.logic.rules import Atom, Call, Condition, Rule, atom, local
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, RDF, TYPE
from rdfrr_store.rules.swrl.builtins import COMPARISONS

_X, _Y, _C, _D, _AXIOM, _CELL, _NEXT = map(
    Var, ("?x", "?y", "?c", "?d", "?axiom", "?cell", "?next")
)


def different(one: Term, other: Term) -> Atom:
    return local("different", one, other)


def _rule(head: Atom, *body: Condition) -> Rule:
    return Rule(head, body, "differentFrom")


def _together(kind: Term, one: Term, other: Term) -> tuple[Condition, ...]:
    """Two members of one owl:All... axiom."""
    return (
        atom(_AXIOM, TYPE, kind),
        local("axiomMember", _AXIOM, one),
        local("axiomMember", _AXIOM, other),
        Call(COMPARISONS["notEqual"].builtin(2), (one, other)),
    )


RULES = [
    *(
        _rule(local("axiomCell", _AXIOM, _CELL), atom(_AXIOM, link, _CELL))
        for link in (OWL.members, OWL.distinctMembers)
    ),
    _rule(
        local("axiomCell", _AXIOM, _NEXT),
        local("axiomCell", _AXIOM, _CELL),
        atom(_CELL, RDF.rest, _NEXT),
    ),
    _rule(
        local("axiomMember", _AXIOM, _X),
        local("axiomCell", _AXIOM, _CELL),
        atom(_CELL, RDF.first, _X),
    ),
    *(
        _rule(local("disjoint", *pair), atom(_C, link, _D))
        for link in (OWL.disjointWith, OWL.complementOf)
        for pair in ((_C, _D), (_D, _C))
    ),
    _rule(local("disjoint", _C, _D), *_together(OWL.AllDisjointClasses, _C, _D)),
    _rule(different(_X, _Y), atom(_X, OWL.differentFrom, _Y)),
    _rule(different(_X, _Y), atom(_Y, OWL.differentFrom, _X)),
    _rule(different(_X, _Y), *_together(OWL.AllDifferent, _X, _Y)),
    _rule(different(_X, _Y), local("disjoint", _C, _D), atom(_X, TYPE, _C), atom(_Y, TYPE, _D)),
]
