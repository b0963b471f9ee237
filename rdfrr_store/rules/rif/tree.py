"""A RIF document, whichever syntax it was in."""

from dataclasses import dataclass, field
from urllib.parse import quote

from rdfrr_store.logic.terms import Term, Var, iri, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import RDF, XSD, Namespace
from rdfrr_store.syntax.tokens import resolve
from rdfrr_store.values.datatypes import Value, is_ill_typed, value_of

RIF = Namespace("http://www.w3.org/2007/rif#")
ON_DEMAND = iri("urn:x-rdfrr:onDemand")
"""In an annotation: the rule may rely on the question to bind variables of its head."""


@dataclass(frozen=True)
class Apply:
    """An atom, or in the place of a term a function. Named arguments are sorted by name."""

    operator: "Expression"
    args: tuple["Expression", ...]
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class External:
    call: Apply


@dataclass(frozen=True)
class ListOf:
    members: tuple["Expression", ...]
    rest: "Expression | None" = None


Expression = Term | Apply | External | ListOf


@dataclass(frozen=True)
class Slot:
    """One slot of a frame. Membership is the slot rdf:type."""

    subject: Expression
    name: Expression
    value: Expression


@dataclass(frozen=True)
class Subclass:
    sub: Expression
    sup: Expression


@dataclass(frozen=True)
class Equal:
    left: Expression
    right: Expression


@dataclass(frozen=True)
class And:
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Or:
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Exists:
    declared: tuple[Var, ...]
    formula: "Formula"


@dataclass(frozen=True)
class Naf:
    formula: "Formula"


Formula = Apply | External | Slot | Subclass | Equal | And | Or | Exists | Naf


@dataclass(frozen=True)
class Sentence:
    declared: tuple[Var, ...]
    head: Formula
    body: Formula
    line: int
    is_on_demand: bool = False


@dataclass(frozen=True)
class Import:
    """Of a graph if it has a profile, and else of another RIF document."""

    location: str
    profile: str | None
    line: int


@dataclass
class Document:
    source: str
    sentences: list[Sentence] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)


def constant(term: Term, base: str | None) -> Term:
    """The RDF term for a constant that is written as a literal. Raises ValueError."""
    text, datatype, _ = literal_parts(term)
    if datatype == RIF.iri:
        return iri(resolve(text.strip(), base))
    if is_ill_typed(term):
        raise ValueError(f"{text!r} is not a value of {datatype or XSD.string}")
    match value_of(term) if datatype in (XSD.string, RDF.PlainLiteral) else None:
        case Value(XSD.string, string):
            return literal(string)
        case Value(RDF.langString, (string, language)):
            return literal(string, language=language)
    return term


def is_local(term: Term) -> bool:
    return is_literal(term) and literal_parts(term).datatype == RIF.local


def with_names(operator: Expression, pairs: list[tuple[str, Expression]]) -> Apply:
    """Raises ValueError."""
    named = dict(pairs)
    if len(named) < len(pairs):
        raise ValueError("two arguments have the same name")
    names = tuple(sorted(named))
    return Apply(operator, tuple(named[name] for name in names), names)


def parts_of(node: Formula | Expression) -> tuple[Formula | Expression, ...]:
    """What is directly inside, without the operator of an atom or a function."""
    match node:
        case Apply(_, parts) | External(Apply(_, parts)) | And(parts) | Or(parts):
            return parts
        case ListOf(members, rest):
            return members if rest is None else (*members, rest)
        case Slot(subject, name, value):
            return subject, name, value
        case Subclass(left, right) | Equal(left, right):
            return left, right
        case Exists(_, formula) | Naf(formula):
            return (formula,)
    return ()


def everything_in(*nodes: Formula | Expression) -> list[Formula | Expression]:
    found = list(nodes)
    for node in found:
        found += parts_of(node)
    return found


def free_variables(node: Formula | Expression) -> set[Var]:
    if isinstance(node, Var):
        return {node}
    free = set[Var]().union(*map(free_variables, parts_of(node)))
    return free.difference(node.declared) if isinstance(node, Exists) else free


def variable(name: str) -> Var:
    """Never with the `_:` that marks the variables of a translation."""
    return Var(
        f"?{quote(name, errors='surrogatepass')}" if ":" in name or "%" in name else f"?{name}"
    )
