"""The tableau beside one rule engine: it decides statements that the engine has not derived."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

from rdfrr_store.dl.islands import Island, Islands, Memberships
from rdfrr_store.dl.tableau.axioms import (
    Assertion,
    Member,
    Statement,
    individuals_in,
    named_in,
)
from rdfrr_store.dl.tableau.concepts import ANYTHING, BOTTOM, TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.denials import as_inclusion, denials
from rdfrr_store.dl.tableau.models import Models
from rdfrr_store.dl.tableau.subsumption import Subsumption
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.dl.vocabulary import among
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import InconsistencyError
from rdfrr_store.explain.constraints import Violation, violations
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import FALSUM, View, atom
from rdfrr_store.logic.terms import Term, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.compiled import P, X, Y

_FEW = 20
_FEW_WAYS = 4
_TYPED = atom(X, TYPE, Y, View.DIRECT)


class Contradiction(InconsistencyError):
    def __init__(self, decider: "Decider", near: Term) -> None:
        super().__init__(
            "the axioms and the data have no model, so every answer would be certain; "
            "check(), or `rdfrr check`, names those that are responsible"
        )
        self.decider = decider
        self.near = near


class Decider:
    """Its individuals are the engine's representatives, and its concepts the terminology's."""

    def __init__(self, base: Reasoner, terminology: Terminology) -> None:
        self.base = base
        self.terminology = terminology
        self.concepts, self.beyond = terminology.concepts, terminology.beyond
        self.memberships = Memberships(base, terminology)
        self._islands: dict[tuple[frozenset[Role], bool], Islands] = {}
        self._with_data: dict[Island, Subsumption] = {}
        self._decided: dict[Member, bool] = {}
        self.is_checked = False
        """Whether every island is known to have a model."""
        if terminology.subsumption.among(TOP, [BOTTOM]):
            raise Contradiction(self, ANYTHING)

    def islands(self, roles: Iterable[Role] = (), as_one: bool = False) -> Islands:
        links, as_one = frozenset((*self.beyond.links, *roles)), as_one or self.beyond.is_one_island
        if as_one and (links, as_one) not in self._islands and len(self._islands) > _FEW_WAYS:
            links = frozenset(self.concepts.roles.values())  # each way reads the whole graph anew
        key = links, as_one
        if key not in self._islands:
            everyone = (lambda: self.individuals) if as_one else None
            self._islands[key] = Islands(
                self.base, self.terminology, links, self.memberships, everyone
            )
        return self._islands[key]

    def models(self, island: Island) -> Models:
        if not (models := island.models).exist:
            assert models.first.last_clash
            node = models.first.last_clash.node.top()
            names = (name for name in island.individuals if models.first.root(name) is node)
            raise Contradiction(self, next(chain(names, island.individuals), ANYTHING))
        return models

    def subsumption(self, asked: Collection[Concept] = ()) -> Subsumption:
        """For questions that put these concepts into a label."""
        if not (self.beyond.data_bears_on_classes or self.concepts.has_nominal(asked)):
            return self.terminology.subsumption
        (island,) = self.islands(self.beyond.roles_in(asked), as_one=True).around(())
        if island not in self._with_data:
            self._with_data[island] = Subsumption(self.models(island))
        return self._with_data[island]

    def check_all(self) -> None:
        islands = self.islands()
        unlike = islands.alike(self.described()).values() if not self.is_checked else ()
        for island in islands.around(unlike):
            self.models(island)
        self.is_checked = True

    @cached_property
    def violations(self) -> list[Violation]:
        """Of the constraints that the rules check. Without data, only a literal can break one."""
        base = self.base
        if not self._has_data:
            base = Reasoner(base.facts, replace(base.regime, entailment="rdfs"), [])
        return list(violations(base))

    def may_clash(self) -> bool:
        """False if there is a model whatever the data, but for its literals."""
        is_forbidding = any(rule.head == FALSUM for rule in self.base.written_rules)
        has_nothing = self.base.facts.count(atom(X, TYPE, OWL.Nothing), 1)
        return self.beyond.can_clash or is_forbidding or bool(has_nothing)

    def has_at_most(self, memberships: int) -> bool:
        """Stated ones, roughly."""
        kinds = (TYPE, OWL.onProperty)
        most = memberships + sum(triple[1] in kinds for triple in self.terminology.triples)
        return self.base.facts.count(atom(X, TYPE, Y), most + 1) <= most

    def described(self, concept: Concept = TOP) -> list[Term]:
        """The individuals of which more is known, towards the concept, than that they exist."""
        terminology = self.terminology
        named = named_in(self.concepts, [Member(ANYTHING, concept)])
        linked = self.islands(self.beyond.roles_in([concept])).linked()
        found = dict.fromkeys([*self._typed, *linked, *terminology.special, *named])
        return [each for each in found if not is_literal(each)]

    @cached_property
    def individuals(self) -> dict[Term, None]:
        found, ask = self.described(), self.base.ask
        for name in self._relating:
            found += (end for row in ask([atom(X, name, Y, View.STEP)], (X, Y)) for end in row)
        found += (each for (each,) in ask([atom(X, OWL.sameAs, Y, View.STORED)], (X,)))
        return {each: None for each in found if not is_literal(each)}

    @cached_property
    def classes(self) -> dict[Term, None]:
        """The named ones, with those that only the data uses."""
        named = (cls for cls in self._used_classes if is_iri(cls) and not is_standard(cls))
        return self.terminology.classes | dict.fromkeys(named)

    @cached_property
    def properties(self) -> dict[Term, None]:
        return self.terminology.properties | dict.fromkeys(filter(is_iri, self._relating))

    def predicates(self) -> list[Term]:
        """All that relate individuals."""
        stored = (name for (name,) in self.base.ask([atom(X, P, Y, View.STORED)], (P,)))
        derived = self.base.engine.rewriter.program.derived_predicates
        return [name for name in dict.fromkeys([*stored, *derived]) if not is_standard(name)]

    def is_universal(self, concept: Concept) -> bool:
        return bool(self.subsumption([concept ^ 1]).among(self.concepts.individual, [concept]))

    def candidates(self, concept: Concept, individuals: Collection[Term]) -> Collection[Term]:
        """Those of them that may be in the concept."""
        terminology, own = self.terminology, self.memberships.concept
        is_worth_it = len(individuals) > _FEW and concept in self.concepts.class_names
        if not (is_worth_it and (bound := self.beyond.upper_bound)):
            return individuals
        self.memberships.read(individuals)
        roles, special = self.islands().roles_at(individuals), terminology.special
        return [
            each
            for each in individuals
            if each in special or concept in bound.label(own(each), frozenset(roles.get(each, ())))
        ]

    def possible_classes(self, individuals: Collection[Term]) -> Iterator[tuple[Term, Term]]:
        """The open classes that each has in one model."""
        terminology, names = self.terminology, self.concepts.class_names
        is_open = {self.concepts.named(cls) for cls in self.beyond.open_classes()}
        for island, members in self.islands().around(individuals if is_open else ()).items():
            model = self.models(island).first
            for each in members:
                root = model.root(each)
                label = root.survivor()[0].label if root else is_open
                found = is_open.intersection([*label, *terminology.tbox.definitions])
                yield from ((each, names[concept]) for concept in found)

    def possible_superproperties(self, role: Role) -> list[Term]:
        """With their inverses: the properties that start where the role does, in one model."""
        edge = self.concepts.some(role)
        if (roles := self.subsumption([edge]).roles_of(edge)) is None:
            return list(self.properties)
        return list({name: None for step in roles for name in self._made_of[step & ~1]})

    def following(self, statements: Iterable[Statement]) -> set[Statement]:
        """Those of them that are entailed. It is quicker to ask many at once."""
        concepts = self.concepts
        found: set[Statement] = set()
        members: list[Member] = []
        above: dict[Concept, dict[Concept, list[Statement]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for each in statements:
            if inclusion := as_inclusion(each, concepts):
                sub, sup = inclusion
                if sup == BOTTOM:  # disjointness: one model of the first class serves them all
                    sub, *rest = concepts.split(sub, Form.AND)
                    sup = concepts.both(rest) ^ 1
                above[sub][sup].append(each)
            elif isinstance(each, Member):
                members.append(each)
            elif all(map(self._fails, denials(each, concepts))):
                found.add(each)
        for sub, asked in above.items():
            meter().check_time()
            subsumption = self.subsumption([sub, *(sup ^ 1 for sup in asked)])
            found.update(each for sup in subsumption.among(sub, asked) for each in asked[sup])
        return found | self.members(members)

    def members(self, goals: Collection[Member]) -> set[Member]:
        new = [goal for goal in goals if goal not in self._decided]
        self.memberships.read(goal.individual for goal in new)
        found = set(filter(self._holds_alone, new))
        by_concept = multimap(goal[::-1] for goal in new if goal not in found)
        if left := [
            Member(e, c) for c, some in by_concept.items() for e in self.candidates(c, some)
        ]:
            found |= self._on_islands(left)
        self._decided |= {goal: goal in found for goal in new}
        return {goal for goal in goals if self._decided[goal]}

    def _islands_for(self, supposed: Collection[Concept]) -> Islands:
        """For a question that puts these concepts into a label."""
        return self.islands(self.beyond.roles_in(supposed), self.concepts.has_nominal(supposed))

    def _on_islands(self, goals: Collection[Member]) -> set[Member]:
        denied = {goal.concept ^ 1 for goal in goals}
        islands = self._islands_for(denied)
        named = named_in(self.concepts, (Member(ANYTHING, each) for each in denied))
        like = islands.alike({goal.individual for goal in goals}.difference(named))
        asked = {goal: Member(like.get(goal[0], goal[0]), goal.concept) for goal in goals}
        by_individual = multimap((each.individual, each) for each in dict.fromkeys(asked.values()))
        found: set[Member] = set()
        for island, individuals in islands.around(by_individual).items():
            own = (goal for each in individuals for goal in by_individual[each])
            found.update(self.models(island).entailed(own))
        return {goal for goal in goals if asked[goal] in found}

    @cached_property
    def _relating(self) -> list[Term]:
        notes = {name for (name,) in self.base.ask([atom(X, TYPE, OWL.AnnotationProperty)], (X,))}
        return [each for each in self.predicates() if each not in notes]

    @cached_property
    def _made_of(self) -> dict[Role, list[Term]]:
        """For each role, the properties that it can be a step of."""
        steps_of, role = self.terminology.tbox.roles.steps_of, self.concepts.role
        return multimap((s & ~1, name) for name in self.properties for s in steps_of(role(name)))

    @cached_property
    def _typed(self) -> list[Term]:
        classes = list(filter(_is_of_individuals, self._used_classes))
        rows = self.base.ask([_TYPED, among(Y, classes)], (X,)) if classes else ()
        return [each for (each,) in rows if not is_literal(each)]

    @cached_property
    def _used_classes(self) -> list[Term]:
        return [cls for (cls,) in self.base.ask([_TYPED], (Y,))] if self._has_data else []

    @cached_property
    def _has_data(self) -> bool:
        """False only if the axioms apply to no term. Then the engine need not compile them."""
        base, concepts = self.base, self.concepts
        classes = (cls for (cls,) in base.ask([atom(X, TYPE, Y, View.STORED)], (Y,)))
        predicates = (name for (name,) in base.ask([atom(X, P, Y, View.STORED)], (P,)))
        return (
            bool(base.written_rules or self.terminology.special or concepts.data_ranges)
            or any(map(is_standard, (*concepts.roles, *concepts.classes)))
            or any(map(_is_of_individuals, classes))
            or any(name in concepts.roles or name == OWL.sameAs for name in predicates)
        )

    def _holds_alone(self, goal: Member) -> bool:
        """By its own classes, with no choice."""
        own = self.memberships.concept(goal.individual), self.concepts.individual
        label = self.terminology.experience.saturation.of(own).label
        return goal.concept in label and BOTTOM not in label

    def _fails(self, denial: Sequence[Assertion]) -> bool:
        names = [name for each in denial for name in individuals_in(each)]
        own = [each.concept for each in denial if isinstance(each, Member)]
        islands = self._islands_for(own)
        around = islands.around(name for name in names if not name.startswith(ANYTHING))
        models = list(map(self.models, around))
        if len(models) != 1:
            everyone = [each for island in around for each in island.individuals]
            models = [Models(self.terminology.experience, islands.about(everyone))]
        return not models[0].admit(denial)


def _is_of_individuals(cls: Term) -> bool:
    return not is_standard(cls) or cls in (OWL.Thing, OWL.Nothing, OWL.NamedIndividual)
