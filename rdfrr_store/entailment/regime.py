"""The choices that decide what a graph entails, and the program that they lead to."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.logic.rules import Atom, Listing, Rule, Values
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.compiled import Compiled, X, rule
from rdfrr_store.ontology.loops import reflexivity
from rdfrr_store.ontology.owl import REFLEXIVITY, STATED_EQUALITY, compile_owl, is_read
from rdfrr_store.ontology.rdfs import compile_rdf, compile_rdfs
from rdfrr_store.ontology.schema import (
    OWL_AXIOMS,
    OWL_DECLARATIONS,
    RDFS_AXIOMS,
    Schema,
)

ENTAILMENTS = ("none", "rules", "rdf", "rdfs", "owl-rl", "owl-dl")
OLDER_NAMES = {"shiq": "owl-dl"}


def has_owl(entailment: str) -> bool:
    """Whether the rules of OWL 2 RL apply. Under owl-dl they do what they can."""
    return entailment in ("owl-rl", "owl-dl")


@dataclass(frozen=True)
class Regime:
    entailment: str = "owl-rl"
    axiomatic: bool = False
    rule_sets: frozenset[str] | None = None
    """The rule sets that apply, or None for all."""
    distrusted: frozenset[Term] = frozenset()
    """The graphs that are left out."""
    numbered: frozenset[Term] = frozenset()
    """The rdf:_n that a query names. They have their axioms even if the graph lacks them."""
    goes_outwards: bool = False
    """Whether the reasoner is asked only through `matches` or `answer`, and so need not know
    each equality."""

    def __post_init__(self) -> None:
        if self.entailment not in ENTAILMENTS:
            if self.entailment not in tuple(OLDER_NAMES):
                raise unknown("entailment", self.entailment, ENTAILMENTS)
            object.__setattr__(self, "entailment", OLDER_NAMES[self.entailment])
        if not isinstance(self.axiomatic, bool):
            raise OptionError(f"axiomatic must be True or False, not {self.axiomatic!r}")

    @property
    def has_vocabulary(self) -> bool:
        """Whether the standard vocabulary and datatypes have their meaning."""
        return self.entailment not in ("none", "rules")

    @property
    def has_subclasses(self) -> bool:
        return self.has_vocabulary and self.entailment != "rdf"

    @property
    def kinds_of_axiom(self) -> Sequence[Term]:
        if has_owl(self.entailment):
            return (*OWL_AXIOMS, *OWL_DECLARATIONS)
        return RDFS_AXIOMS if self.entailment == "rdfs" else ()

    def compile(self, schema: Schema, rules: Sequence[Rule], merged: Collection[Term]) -> Compiled:
        """The rules of the regime. `merged` are the individuals that have several names."""
        match self.entailment:
            case "rdf":
                return compile_rdf(self.numbered)
            case "rdfs":
                return compile_rdfs(schema, self.numbered)
            case "owl-rl" | "owl-dl":
                return self._compile_owl(schema, rules, merged)
        return Compiled()

    def _compile_owl(
        self, schema: Schema, rules: Sequence[Rule], merged: Collection[Term]
    ) -> Compiled:
        """Inferences that say nothing are left out where neither a query nor a rule sees them."""
        if schema.is_empty() and not (self.axiomatic or rules or merged):
            return Compiled(merges=[STATED_EQUALITY])
        compiled = compile_owl(schema, {each.relation.cls or "" for each in _body_atoms(rules)})
        fixed = list(compiled.ontology.rules)
        read = {each.relation.predicate for each in _body_atoms([*rules, *fixed])}
        fixed += reflexivity(schema, rules)
        if self.axiomatic or read & {None, OWL.sameAs} or is_read(schema, schema.name(OWL.sameAs)):
            fixed += REFLEXIVITY
        if merged:
            among = Values(Listing(lambda: list(zip(merged))), (X,))
            fixed.append(rule("eq-sym", (X, OWL.sameAs, X), among, restates=True))
        return replace(compiled, ontology=compiled.ontology._replace(rules=fixed))


def _body_atoms(rules: Sequence[Rule]) -> Iterator[Atom]:
    return (each for rule in rules for each in rule.body if isinstance(each, Atom))
