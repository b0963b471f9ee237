"""Proofs as RDF, in the vocabulary of docs/proofs-and-trust.md, and back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pyoxigraph as ox

from rdfrr_store.errors import ParseError
from rdfrr_store.explain.steps import RESOLUTION, Kind, Line, Step, in_order, line
from rdfrr_store.files.chunks import as_stream
from rdfrr_store.files.nesting import TURTLE, within_depth
from rdfrr_store.limits import meter
from rdfrr_store.logic.clauses import Claim
from rdfrr_store.logic.printing import Printer, prefix_lines
from rdfrr_store.logic.terms import NULL, Term, Var, is_literal, literal, literal_parts
from rdfrr_store.logic.vocabulary import PREFIXES, PROOF, RDF, TYPE, XSD
from rdfrr_store.storage.spelling import from_stored, to_object

_OWN = {"rr": PROOF[""][1:-1], "step": "urn:x-rdfrr:step:", "atom": "urn:x-rdfrr:atom:"}
_POSITIONS = (PROOF.subject, PROOF.predicate, PROOF.object)


class Malformed(Exception):
    """It is RDF, but not a proof."""


class Written(NamedTuple):
    roots: list[Step]
    graphs: list[Term] | None
    """None for the union of all."""
    names: dict[Step, Term]
    """Every step. Unlike in a proof that was made here, they may form a cycle."""

    @property
    def lines(self) -> list[Line]:
        return [step for step in self.names if isinstance(step, Line)]


def write(roots: Sequence[Step], graphs: Sequence[Term] | None, prefixes: Mapping[str, str]) -> str:
    usable = {p: name for p, name in prefixes.items() if _written(f"<{name}>") == f"<{name}>"}
    known = {**PREFIXES, **usable, **_OWN}
    printer = Printer(known)
    names = {step: f"step:{number}" for number, step in enumerate(in_order(roots), 1)}

    atoms: dict[Claim, str] = {}

    def term(each: Term) -> str:
        return printer.term(_written(each))

    def said(relation: str | None, terms: Sequence[Term]) -> str:
        if relation is not None:
            arguments = " ".join(map(term, terms))
            return f"rr:relation {term(literal(relation))} ; rr:arguments ({arguments})"
        return " ; ".join(f"{term(p)} {term(t)}" for p, t in zip(_POSITIONS, terms, strict=True))

    def listed(claims: Sequence[Claim]) -> str:
        return " ".join([atoms.setdefault(each, f"atom:{len(atoms) + 1}") for each in claims])

    def properties(step: Step) -> Iterator[str]:
        yield f"{names[step]} a rr:{step.kind}"
        if isinstance(step, Line):
            yield f"rr:antecedent ({listed(step.antecedent)})"
            yield f"rr:consequent ({listed(step.consequent)})"
        else:
            yield said(step.relation, step.terms)
        if step.rule:
            yield f"rr:rule {term(literal(step.rule))}"
        if step.source:
            yield f"rr:source {term(step.source)}"
        for variable, value in step.substitution.items():
            name = term(literal(variable.name))
            yield f"rr:binding [ rr:variable {name} ; rr:value {term(value)} ]"
        if step.premises:
            yield f"rr:premises ({' '.join(names[each] for each in step.premises)})"

    scope = "rr:allGraphs" if graphs is None else f"({' '.join(map(term, graphs))})"
    header = (
        f"[] a rr:Proof ; rr:graphs {scope} ; rr:proves ({' '.join(names[r] for r in roots)}) ."
    )
    steps = [" ;\n    ".join(properties(step)) + " ." for step in reversed(names)]
    described = "\n".join(f"{name} {said(*claim)} ." for claim, name in atoms.items())
    body = "\n\n".join([header, *steps, described]).rstrip()
    return "\n".join([*prefix_lines(known, body), "", body, ""])


def read(text: str, source: str) -> Written:
    graph = _Graph(text, source)
    (proof,) = graph.only([node for node, kind in graph.types if kind == PROOF.Proof], "rr:Proof")
    kinds = {PROOF[kind]: kind for kind in Kind}
    steps = {node: _step(graph, node, kinds[kind]) for node, kind in graph.types if kind in kinds}

    def listed(node: Term, predicate: Term) -> list[Step]:
        names = graph.members(graph.one(node, predicate, RDF.nil))
        if unknown := [name for name in names if name not in steps]:
            raise Malformed(f"{unknown[0]} is used as a step, but is not one")
        return [steps[name] for name in names]

    for node, step in steps.items():
        step.premises = tuple(listed(node, PROOF.premises))
    scope = graph.one(proof, PROOF.graphs)
    graphs = None if scope == PROOF.allGraphs else graph.members(scope)
    return Written(
        listed(proof, PROOF.proves), graphs, {step: node for node, step in steps.items()}
    )


def _step(graph: "_Graph", node: Term, kind: Kind) -> Step:
    graph.one(node, TYPE)
    bindings = [
        (Var(f"?{_text(graph.one(each, PROOF.variable))}"), _term(graph.one(each, PROOF.value)))
        for each in graph.values[node, PROOF.binding]
    ]
    if len(dict(bindings)) < len(bindings):
        raise Malformed(f"{node} binds a variable twice")
    rule, source = _text(graph.one(node, PROOF.rule, "")), graph.one(node, PROOF.source, "") or None
    is_clause = kind is Kind.ASSERTED and (node, PROOF.consequent) in graph.values
    if kind not in RESOLUTION and not is_clause:
        return Step(kind, *graph.claim(node), (), rule, dict(bindings), source)
    sides = (
        [(name, tuple(map(_term, terms))) for name, terms in map(graph.claim, graph.members(cell))]
        for cell in (graph.one(node, PROOF.antecedent), graph.one(node, PROOF.consequent))
    )
    return line(
        kind, next(sides), next(sides), rule=rule, substitution=dict(bindings), source=source
    )


class _Graph:
    def __init__(self, text: str, source: str) -> None:
        self.values: dict[tuple[Term, Term], list[Term]] = defaultdict(list)
        gauge = meter()
        stream = as_stream(within_depth(iter([text.encode(errors="replace")]), TURTLE, source))
        try:
            triples = {quad.triple: None for quad in ox.parse(stream, ox.RdfFormat.TURTLE)}
        except SyntaxError as error:
            raise ParseError(error.msg, source, error.lineno, error.offset) from None
        for subject, predicate, object_ in triples:
            gauge.check_time()
            value = from_stored(str(object_))
            self.values[str(subject), str(predicate)].append(
                NULL if value == PROOF.unbound else value
            )
        self.types = [
            (s, o) for (s, p), objects in self.values.items() if p == TYPE for o in objects
        ]

    def one(self, node: Term, predicate: Term, default: Term | None = None) -> Term:
        values = self.values.get((node, predicate)) or ([] if default is None else [default])
        return self.only(values, f"{predicate} of {node}")[0]

    @staticmethod
    def only(values: list[Term], what: str) -> list[Term]:
        if len(values) != 1:
            raise Malformed(f"there has to be one {what}, not {len(values)}")
        return values

    def claim(self, node: Term) -> Claim:
        if relation := _text(self.one(node, PROOF.relation, "")):
            return relation, tuple(self.members(self.one(node, PROOF.arguments)))
        return None, tuple([self.one(node, position) for position in _POSITIONS])

    def members(self, cell: Term) -> list[Term]:
        meter().check_time()
        members: list[Term] = []
        while cell != RDF.nil:
            if len(members) > len(self.values):
                raise Malformed("a list has no end")
            members.append(self.one(cell, RDF.first))
            cell = self.one(cell, RDF.rest)
        return members


def _text(term: Term) -> str | None:
    return literal_parts(term).text if term and is_literal(term) else None


def _term(written: Term) -> Term:
    is_variable = is_literal(written) and written.endswith(f'"^^{PROOF.variable}')
    return Var(f"?{_text(written)}") if is_variable else written


def _written(term: Term) -> Term:
    """Only what Turtle could not give back keeps its private name."""
    if term == NULL:
        return PROOF.unbound
    if isinstance(term, Var):
        return literal(term.name, PROOF.variable)
    stored = to_object(term)
    is_respelled = isinstance(stored, ox.Literal) and literal_parts(term).datatype != XSD.string
    return term if is_respelled else str(stored)
