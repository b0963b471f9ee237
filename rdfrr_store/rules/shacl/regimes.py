"""What in a SHACL rule depends on the entailment that it is applied under.

An instance in SHACL's sense is `?x rdf:type/rdfs:subClassOf* ?c`. Under RDFS and OWL that is just
`?x a ?c`. There everything is also the same as itself, its own subclass and so on, which a rule
that was written for SHACL does not expect: one that copies a node would merge it with its copy.
"""

from collections.abc import Iterable, Iterator

from rdfrr_store.logic.rules import Atom, Call, Condition, Rule, atom, local
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import RDFS, TYPE
from rdfrr_store.ontology.compiled import X, Y, Z
from rdfrr_store.rules.shacl.builtins import BETWEEN_TWO, SAYS_SOMETHING

_TESTS = (SAYS_SOMETHING.iri, BETWEEN_TWO.iri)


def instance_of(member: Term, cls: Term) -> Atom:
    return local("instanceOf", member, cls)


INSTANCES = instance_of(X, Y).relation
INSTANCE_RULES = (
    Rule(instance_of(X, Y), (atom(X, TYPE, Y),), "SHACL instances"),
    Rule(instance_of(X, Z), (instance_of(X, Y), atom(Y, RDFS.subClassOf, Z)), "SHACL instances"),
)


def adapted(rules: Iterable[Rule], has_subclasses: bool) -> list[Rule]:
    """Without the work that the regime makes needless."""

    def needed(condition: Condition) -> Iterator[Condition]:
        match condition:
            case Atom(relation, (member, cls)) if relation == INSTANCES and has_subclasses:
                yield atom(member, TYPE, cls)
            case Call(builtin) if builtin.name in _TESTS and not has_subclasses:
                pass
            case _:
                yield condition

    return [
        rule._replace(body=tuple(new for each in rule.body for new in needed(each)))
        for rule in rules
        if not (has_subclasses and rule.head.relation == INSTANCES)
    ]
