"""The tableau beside one rule engine: it decides statements that the engine has not derived."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from rdfrr_store.dl.islands import Island, Islands, Memberships
from rdfrr_store.dl.tableau.axioms import Assertion, Different, Member, Statement, individuals_in
from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP, Concept, Form, Role
from rdfrr_store.dl.tableau.denials import as_inclusion, denials
from rdfrr_store.dl.tableau.memberships import entailed, is_forced, is_possible
from rdfrr_store.dl.tableau.search import ANYTHING, Tableau
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import InconsistencyError
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import View, atom
from rdfrr_store.logic.terms import Term, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.compiled import P, X, Y

_SMALL_ISLAND = 30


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
        self.concepts = terminology.concepts
        self.memberships = Memberships(base, terminology)
        self._islands: dict[frozenset[Role], Islands] = {}
        self._alone: dict[frozenset[Concept], Tableau] = {}
        self._decided: dict[Member, bool] = {}
        if BOTTOM in terminology.subsumption.named(TOP):
            raise Contradiction(self, ANYTHING)

    def islands(self, roles: Iterable[Role] = ()) -> Islands:
        links = frozenset((*self.terminology.links, *roles))
        if links not in self._islands:
            self._islands[links] = Islands(self.base, self.terminology, links, self.memberships)
        return self._islands[links]

    def model(self, island: Island) -> Tableau:
        model = island.model
        if not model.has_model:
            node = model.last_clash
            while node and node.parent:
                node = node.parent
            names = (name for name in island.individuals if model.roots[name] is node)
            raise Contradiction(self, next(names, island.individuals[0]))
        return model

    def check_all(self) -> None:
        for island in self.islands().around(self.described()):
            self.model(island)

    def described(self, concept: Concept = TOP) -> list[Term]:
        """The individuals of which more is known, towards the concept, than that they exist."""
        inner = set(self.concepts.within([concept]))
        named = (name for name, nominal in self.concepts.nominals.items() if nominal in inner)
        linked = self.islands(self.terminology.roles_in([concept])).linked()
        return list(dict.fromkeys([*self._typed, *linked, *self.terminology.assertions, *named]))

    @cached_property
    def individuals(self) -> dict[Term, None]:
        found, ask = [*self.described(), *self.terminology.mentioned], self.base.ask
        for name in self._relating:
            found += (end for row in ask([atom(X, name, Y, View.STEP)], (X, Y)) for end in row)
        found += (each for (each,) in ask([atom(X, OWL.sameAs, Y, View.STORED)], (X,)))
        return {each: None for each in found if not is_literal(each)}

    @cached_property
    def classes(self) -> dict[Term, None]:
        """The named ones, with those that only the data uses."""
        used = (cls for (cls,) in self.base.ask([atom(X, TYPE, Y, View.DIRECT)], (Y,)))
        named = (cls for cls in used if is_iri(cls) and not is_standard(cls))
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
        return bool(self.terminology.subsumption.among(self.concepts.individual, [concept]))

    def possible_classes(self, individuals: Collection[Term]) -> Iterator[tuple[Term, Term]]:
        """The open classes that each has in one model."""
        terminology, names = self.terminology, self.concepts.class_names
        is_open = {self.concepts.named(cls) for cls in terminology.open_classes()}
        for island, members in self.islands().around(individuals if is_open else ()).items():
            model = self.model(island)
            for each in members:
                label = model.roots[each].survivor()[0].label
                found = is_open.intersection([*label, *terminology.tbox.definitions])
                yield from ((each, names[concept]) for concept in found)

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
            elif isinstance(each, Different) and all(map(self._fails, denials(each, concepts))):
                found.add(each)
        for sub, asked in above.items():
            meter().check_time()
            found.update(
                s for sup in self.terminology.subsumption.among(sub, asked) for s in asked[sup]
            )
        return found | self.members(members)

    def members(self, goals: Collection[Member], roles: Iterable[Role] = ()) -> set[Member]:
        new = [goal for goal in goals if goal not in self._decided]
        self.memberships.read(goal.individual for goal in new)
        found = set(filter(self._holds_alone, new))
        by_individual = defaultdict(list)
        for goal in (goal for goal in new if goal not in found):
            by_individual[goal.individual].append(goal)
        links = self.terminology.roles_in({goal.concept for goal in new}).union(roles)
        for island, individuals in self.islands(links).around(by_individual).items():
            found.update(self._on(island, [g for each in individuals for g in by_individual[each]]))
        self._decided |= {goal: goal in found for goal in new}
        return {goal for goal in goals if self._decided[goal]}

    @cached_property
    def _relating(self) -> list[Term]:
        notes = {name for (name,) in self.base.ask([atom(X, TYPE, OWL.AnnotationProperty)], (X,))}
        return [each for each in self.predicates() if each not in notes]

    @cached_property
    def _typed(self) -> list[Term]:
        return self.memberships.typed()

    def _holds_alone(self, goal: Member) -> bool:
        """By its own classes. Many individuals have the same."""
        said = self.memberships.assertions(goal.individual)
        own = frozenset(each.concept for each in said if isinstance(each, Member))
        for label in (own, own | {goal.concept ^ 1}):
            if label not in self._alone:
                assertions = [Member(ANYTHING, each) for each in (*label, self.concepts.individual)]
                self._alone[label] = Tableau(self.terminology.tbox, assertions)
        return self._alone[own].has_model and not self._alone[label].has_model

    def _on(self, island: Island, goals: list[Member]) -> Iterator[Member]:
        model, tbox, undecided = self.model(island), self.terminology.tbox, []
        is_large = len(island.individuals) > _SMALL_ISLAND
        for goal in (goal for goal in goals if is_possible(model, goal)):
            if is_forced(model, goal) or (
                is_large
                and any(entailed(tbox, island.near(goal.individual, _SMALL_ISLAND), [goal]))
            ):
                yield goal
            else:
                undecided.append(goal)
        yield from entailed(tbox, island.assertions, undecided)

    def _fails(self, denial: Sequence[Assertion]) -> bool:
        around = self.islands().around(name for each in denial for name in individuals_in(each))
        for island in around:
            self.model(island)
        everyone = [each for island in around for each in island.individuals]
        return not Tableau(
            self.terminology.tbox, [*self.islands().about(everyone), *denial]
        ).has_model
