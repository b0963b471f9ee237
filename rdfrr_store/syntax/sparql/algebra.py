"""Parsed queries and updates.

A group is a sequence that is folded from the left, not a tree, so a long query nests no deeper
than its brackets. Property paths are already taken apart: all that is left of them is `Closure`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from rdfrr_store.logic.terms import Term, Triple, Var

Template = tuple[tuple[Term, Term, Term, Term | None], ...]
"""Quad patterns. No graph means the default one; a blank node is a new one for each row."""


VOLATILE = ("RAND", "NOW", "UUID", "STRUUID", "BNODE")
"""The functions that are never the same twice."""


@dataclass(frozen=True)
class Apply:
    """An operator, an upper-case function name, or a function's IRI, with its arguments."""

    function: str
    args: tuple["Expression", ...]


@dataclass(frozen=True)
class Arithmetic:
    """A first operand, then each operator with its right operand, applied from the left."""

    first: "Expression"
    steps: tuple[tuple[str, "Expression"], ...]

    @property
    def args(self) -> tuple["Expression", ...]:
        return self.first, *(operand for _, operand in self.steps)


@dataclass(frozen=True)
class Exists:
    group: "Group"
    mentioned: frozenset[Var]


Expression = Term | Apply | Arithmetic | Exists


@dataclass(frozen=True)
class Aggregate:
    function: str
    argument: Expression | None
    """None for COUNT(*)."""
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True)
class Bgp:
    triples: tuple[Triple, ...]


@dataclass(frozen=True)
class Closure:
    """`subject step* object`, or `+`, or `?`. The step binds its two `ends`."""

    subject: Term
    object: Term
    step: "Group"
    ends: tuple[Var, Var]
    reflexive: bool
    transitive: bool


@dataclass(frozen=True)
class InlineData:
    variables: tuple[Var, ...]
    rows: tuple[tuple[Term | None, ...], ...]


@dataclass(frozen=True)
class Union:
    branches: tuple["Group", ...]


@dataclass(frozen=True)
class InGraph:
    name: Term
    group: "Group"


@dataclass(frozen=True)
class Service:
    endpoint: Term
    silent: bool
    prologue: str
    text: str
    """The group as it was written."""
    group: "Group"
    variables: tuple[Var, ...]


@dataclass(frozen=True)
class LeftJoin:
    group: "Group"


@dataclass(frozen=True)
class Minus:
    group: "Group"


@dataclass(frozen=True)
class Bind:
    variable: Var
    expression: Expression


@dataclass(frozen=True)
class Group:
    elements: tuple["Element", ...] = ()
    filters: tuple[Expression, ...] = ()

    @cached_property
    def variables(self) -> tuple[Var, ...]:
        return tuple({variable: None for each in self.elements for variable in in_scope(each)})


@dataclass(frozen=True)
class Select:
    """The fields are in the order in which they apply."""

    where: Group
    keys: tuple[Bind, ...] | None = None
    """None if there is no grouping; empty for one group of all rows."""
    aggregates: tuple[tuple[Var, Aggregate], ...] = ()
    having: tuple[Expression, ...] = ()
    data: InlineData | None = None
    computed: tuple[Bind, ...] = ()
    order: tuple[tuple[Expression, bool], ...] = ()
    """Each key, and whether it descends."""
    variables: tuple[Var, ...] = ()
    distinct: bool = False
    offset: int = 0
    limit: int | None = None

    @cached_property
    def only_projects(self) -> bool:
        return self == Select(self.where, variables=self.variables)


Pattern = Bgp | Closure | InlineData | Union | InGraph | Service | Group | Select
"""What is joined with its neighbours, so that their order is free."""
Element = Pattern | LeftJoin | Minus | Bind


def in_scope(element: Element) -> tuple[Var, ...]:
    """The variables that an element may bind."""
    terms: tuple[Term, ...]
    match element:
        case Bgp(triples):
            terms = tuple([term for triple in triples for term in triple])
        case Closure(subject, object_):
            terms = (subject, object_)
        case Union(branches):
            terms = tuple([variable for branch in branches for variable in branch.variables])
        case InGraph(name, group):
            terms = (name, *group.variables)
        case LeftJoin(group):
            return group.variables
        case Minus():
            return ()
        case Bind(variable):
            return (variable,)
        case _:
            return element.variables
    return tuple({term: None for term in terms if isinstance(term, Var)})


@dataclass(frozen=True)
class Dataset:
    """FROM and FROM NAMED, or USING and USING NAMED."""

    default: tuple[Term, ...]
    named: tuple[Term, ...]


@dataclass(frozen=True)
class Mentions:
    """What a request names anywhere, so that it can be checked before any of it runs."""

    functions: frozenset[Term] = frozenset()
    services: frozenset[Term] = frozenset()
    vocabulary: frozenset[Term] = frozenset()
    """Terms in the namespaces of RDF and OWL."""
    volatile: frozenset[str] = frozenset()
    patterns: frozenset[Apply] = frozenset()
    """The calls of REGEX and REPLACE, without their texts, and with `NULL` for what is computed."""
    typed: frozenset[Term] = frozenset()
    """The literals that have a datatype."""
    at_w3c: frozenset[Term] = frozenset()
    """Every IRI that is a standard term or may be meant as one, datatypes too."""


@dataclass(frozen=True)
class Query:
    form: str
    select: Select
    dataset: Dataset | None
    template: Template
    described: tuple[Term, ...]
    base: str | None
    prefixes: dict[str, str]
    mentions: Mentions


@dataclass(frozen=True)
class Modify:
    """DELETE and INSERT. The DATA forms have no `where`."""

    delete: Template
    insert: Template
    where: Group | None = None
    with_graph: Term | None = None
    dataset: Dataset | None = None
    base: str | None = None


@dataclass(frozen=True)
class Load:
    document: Term
    graph: Term | None
    silent: bool


@dataclass(frozen=True)
class Manage:
    """CREATE, CLEAR or DROP of a graph's IRI, or of DEFAULT, NAMED or ALL."""

    action: str
    target: str
    silent: bool


@dataclass(frozen=True)
class Transfer:
    """ADD, COPY or MOVE. None is the default graph."""

    action: str
    source: Term | None
    target: Term | None
    silent: bool


Operation = Modify | Load | Manage | Transfer


@dataclass(frozen=True)
class Update:
    operations: Iterable[Operation]
    mentions: Mentions
