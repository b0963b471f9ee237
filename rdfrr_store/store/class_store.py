"""The questions of description logic. They are answered under `shiq`, whatever the store's regime.

A class is an rdflib term, an IRI, or Turtle for a name or a class expression. Each method takes a
graph, and the options of `Graph.query`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from rdflib.term import Node, URIRef

from rdfrr_store.errors import OptionError
from rdfrr_store.logic.terms import Term, Triple, is_absolute_iri, is_blank, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.store.clause_store import ClauseStore
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.triple_store import GraphName
from rdfrr_store.syntax.nodes import from_node
from rdfrr_store.syntax.sparql.query import parse_expression

if TYPE_CHECKING:
    from rdfrr_store.description.findings import Finding, Instances
    from rdfrr_store.description.hierarchy import Hierarchy
    from rdfrr_store.description.shiq import Shiq
    from rdfrr_store.description.tasks import Tasks
    from rdfrr_store.proof.why import Prover

Class = Node | str


class ClassStore(ClauseStore):
    def is_consistent(self, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the axioms and the data have a model. The other questions need one."""
        with self._tasks(graph, options) as tasks:
            return tasks.consistency()

    def is_satisfiable(self, cls: Class, graph: GraphName = None, **options: Any) -> "Finding":
        """Whether the class can have a member."""
        nothing = URIRef(OWL.Nothing[1:-1])
        return self._follows(cls, RDFS.subClassOf, nothing, graph, options, means=False)

    def is_subclass(
        self, sub: Class, sup: Class, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether every member of the first class has to be one of the second."""
        return self._follows(sub, RDFS.subClassOf, sup, graph, options)

    def are_equivalent(
        self, one: Class, other: Class, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes have to have the same members."""
        return self._follows(one, OWL.equivalentClass, other, graph, options)

    def are_disjoint(
        self, one: Class, other: Class, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the classes can have no member in common."""
        return self._follows(one, OWL.disjointWith, other, graph, options)

    def is_instance(
        self, individual: Node | str, cls: Class, graph: GraphName = None, **options: Any
    ) -> "Finding":
        """Whether the individual has to be a member of the class."""
        return self._follows(individual, TYPE, cls, graph, options)

    def instances(self, cls: Class, graph: GraphName = None, **options: Any) -> "Instances":
        """The individuals of the graph that have to be members of the class."""
        term, spelling = self._expression(cls, "c")
        if term == OWL.Thing or is_blank(term):  # else that they are members would say nothing
            options["axiomatic"] = True
        with self._tasks(graph, options) as tasks:
            return tasks.instances(term, spelling)

    def classify(self, graph: GraphName = None, **options: Any) -> "Hierarchy":
        """Put every named class under its direct superclasses."""
        with self._tasks(graph, options) as tasks:
            return tasks.hierarchy()

    def _follows(
        self,
        subject: Class,
        predicate: Term,
        object_: Class,
        graph: GraphName,
        options: dict[str, Any],
        means: bool = True,
    ) -> "Finding":
        (left, one), (right, other) = self._expression(subject, "s"), self._expression(object_, "o")
        if predicate == TYPE and one:
            raise OptionError(f"an individual is a name, not an expression such as {subject}")
        with self._tasks(graph, options) as tasks:
            return tasks.entailment((left, predicate, right), [*one, *other], means)

    def _expression(self, given: Class, label: str) -> tuple[Term, Sequence[Triple]]:
        from rdfrr_store.tableau.expressions import CONSTRUCTORS

        spelling: list[Triple] = []
        if type(given) is not str:
            term = from_node(given)
        elif given.startswith("urn:") or ("://" in given and is_absolute_iri(given)):
            term = f"<{given}>"
        else:
            term, spelling = parse_expression(given, STANDARD | self._knowledge.namespaces(), label)
        if spelling and not any(s == term and p in CONSTRUCTORS for s, p, _ in spelling):
            raise OptionError(f"{given} is no class expression: it has none of OWL's constructors")
        if is_literal(term):
            raise OptionError(f"{given!r} is a literal, and neither a class nor an individual")
        return term, spelling

    @contextmanager
    def _tasks(self, graph: GraphName, options: dict[str, Any]) -> Iterator["Tasks"]:
        if options.get("entailment") not in (None, "shiq") or options.get("within_source"):
            raise OptionError("this is asked of a whole graph under shiq: for less, use a query")
        knowledge = self._knowledge
        settings = Settings.of(options | {"entailment": "shiq"}, knowledge)
        with knowledge.reading(settings.limits):
            prover = self._prover(self._one_scope(graph), settings.regime(knowledge))
            with tasks_of(prover) as tasks:
                yield tasks


@contextmanager
def tasks_of(prover: "Prover") -> Iterator["Tasks"]:
    from rdfrr_store.description.tasks import Tasks

    with cast("Shiq", prover.reasoner.completion).described(prover.reasoner) as description:
        yield Tasks(description, prover)
