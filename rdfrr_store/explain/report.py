"""What `ReasoningStore.check` gives."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypedDict, cast

import numpy as np
from rdflib.term import Node

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain.constraints import ILL_TYPED, NOT_WITHIN, OUTSIDE, Violation, violations
from rdfrr_store.explain.proof import Proof
from rdfrr_store.explain.unused_axioms import unused_axioms
from rdfrr_store.explain.why import Prover
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH, OWL
from rdfrr_store.syntax.text import printable

NodeTriple = tuple[Node, Node, Node]
Levels = Mapping[Term, float]
Promised = Proof | Callable[[], Proof]
Defer = Callable[[Sequence[Triple]], Promised]

# By rule or by reason: what is wrong, told with a violation's last two triples, `a` and `b`.
_CLASHES = {
    "eq-diff1": "{b[0]} is said to differ from something that is the same as it",
    **dict.fromkeys(
        ("eq-diff2", "eq-diff3"), "{b[2]} is twice in a list of things that all differ"
    ),
    "prp-irp": "{b[1]} is irreflexive, but relates {b[0]} to itself",
    "prp-asyp": "{b[1]} is asymmetric, but holds both ways between {b[0]} and {b[2]}",
    **dict.fromkeys(
        ("prp-pdw", "prp-adp"),
        "{a[1]} and {b[1]} exclude each other, but both relate {b[0]} to {b[2]}",
    ),
    **dict.fromkeys(("prp-npa1", "prp-npa2"), "{b[0]} {b[1]} {b[2]} is denied, but holds"),
    "cls-nothing2": "{b[0]} is in owl:Nothing, which has no members",
    **dict.fromkeys(
        ("cax-dw", "cax-adc", "cls-com"),
        "{b[0]} is in both {a[2]} and {b[2]}, which exclude each other",
    ),
    **dict.fromkeys(("cls-maxc1", "cls-maxqc2"), "{b[0]} may have no value of {b[1]}, but has one"),
    "cls-maxqc1": "{a[0]} may have no value of {a[1]} in {b[2]}, but has one",
    "dt-diff": "{b[0]} and {b[2]} are different values, but would have to be the same",
    ILL_TYPED: "{b[2]} is not valid for its datatype",
    NOT_WITHIN: "{b[0]} is a subclass of {b[2]}, but has values outside it",
    OUTSIDE: "{b[0]} has to be a value of {b[2]}, but is not",
}


@dataclass(frozen=True)
class Conflict:
    """A contradiction. `str()` is it with its proof.

    Attributes:
        rule: The W3C name of the constraint that is violated.
        reason: What is wrong, in words.
        triples: The entailed triples that cannot all be true.
        graph: Where they are; None for the default graph.
        proof: How they follow.
        sources: The graphs, and the names of the rule sets, that it rests on; the least trusted
            first.
    """

    rule: str
    reason: str
    triples: tuple[NodeTriple, ...]
    graph: Node | None
    proof: Proof = field(compare=False)
    sources: tuple[Node | str, ...] = field(hash=False)
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text

    def __getattr__(self, name: str) -> object:
        """The fields that need the proof are filled in when the first of them is read."""
        fields = vars(self)
        if name in _Explanation.__annotations__ and (explain := fields.get("_explain")):
            fields.update(explain())
            fields.pop("_explain", None)
        return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


class _Explanation(TypedDict):
    proof: Proof
    sources: tuple[Node | str, ...]
    _text: str


@dataclass(frozen=True)
class UnusedAxiom:
    """An axiom whose consequences may be missing from answers.

    Attributes:
        triple: The triple that states it; None for a rule.
        reason: Why it is not used in full.
        graph: Where it is; None for the default graph.
    """

    triple: NodeTriple | None
    reason: str
    graph: Node | None
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Report:
    """What `ReasoningStore.check` gives. It is true if it is `consistent`; `str()` is all of it.

    Attributes:
        conflicts: The contradictions that were found.
        unused_axioms: The axioms that the entailment cannot use in full.
    """

    conflicts: list[Conflict]
    unused_axioms: list[UnusedAxiom]

    @property
    def consistent(self) -> bool:
        """Whether no conflict was found. An unused axiom could still hide one."""
        return not self.conflicts

    @property
    def incomplete(self) -> tuple[str, ...]:
        """Why a conflict may have been missed."""
        return tuple(" ".join(str(each).split()) for each in self.unused_axioms)

    def __bool__(self) -> bool:
        return self.consistent

    def __str__(self) -> str:
        lines = [
            f"Inconsistent. Conflicts: {len(self.conflicts):,}" if self.conflicts else "Consistent."
        ]
        lines += (f"\n{conflict}" for conflict in self.conflicts)
        if self.unused_axioms:
            lines.append(f"\nAxioms that are not used in full: {len(self.unused_axioms):,}\n")
            lines += map(str, self.unused_axioms)
            lines.append("\nSo answers, and this report, may be incomplete.")
        return "\n".join(lines)


class Findings(NamedTuple):
    conflicts: list[tuple[Violation, Proof | None]]
    """Without a proof where the rules have one, which can wait."""
    unused: list[tuple[Triple | None, str | None, str]]
    """A triple, how to write its axiom if that takes more, and the reason."""


def report(
    graphs: Iterable[tuple[Term, Prover, Findings]],
    trust: Callable[[], Levels],
    deferring: Callable[[Prover], Defer],
) -> Report:
    found = Report([], [])
    for name, prover, (conflicts, unused) in graphs:
        if not conflicts and not unused:
            continue
        graph = None if name == DEFAULT_GRAPH else prover.to_node(name)
        axioms = [triple and _as_stated([triple], prover.reasoner)[0] for triple, *_ in unused]
        wording = prover.wording.about([name, *(term for each in axioms for term in each or ())])
        where = "" if graph is None else f" (in {wording.term(name)})"
        defer = deferring(prover)
        for violation, proof in conflicts:
            promised = proof or defer(violation.triples)
            explain = partial(_explanation, violation, promised, prover, trust(), where)
            found.conflicts.append(_conflict(violation, prover, graph, explain))
        for stated, (_, written, reason) in zip(axioms, unused, strict=True):
            text = f"{written or wording.triple(stated or ())} .{where}\n  {reason}"
            nodes = stated and _nodes(stated, prover)
            found.unused_axioms.append(UnusedAxiom(nodes, reason, graph, text))
    return found


def by_rules(prover: Prover) -> Findings:
    reasoner = prover.reasoner
    return Findings(
        [(as_stated(each, reasoner), None) for each in violations(reasoner)],
        [(triple, None, reason) for triple, reason in unused_axioms(reasoner)],
    )


def as_stated(violation: Violation, reasoner: Reasoner) -> Violation:
    triples = violation.triples
    culprits = violation.culprits or tuple(_named(triple, reasoner) for triple in triples[-2:])
    return violation._replace(triples=tuple(_as_stated(triples, reasoner)), culprits=culprits)


def _conflict(
    violation: Violation, prover: Prover, graph: Node | None, explain: Callable[[], _Explanation]
) -> Conflict:
    conflict, (rule, reason, named, _) = object.__new__(Conflict), violation
    triples = tuple(_nodes(triple, prover) for triple in named)
    vars(conflict).update(rule=rule, reason=reason, triples=triples, graph=graph, _explain=explain)
    return conflict


def _explanation(
    violation: Violation, promised: Promised, prover: Prover, trust: Levels, where: str
) -> _Explanation:
    rule, wording = violation.rule, prover.wording
    proof = promised if isinstance(promised, Proof) else promised()
    own = (source for each, source in prover.grounds.rules.items() if each.origin == rule)
    levels = {source: trust.get(source, 1.0) for source in (*proof._sources, *own)}
    sources = sorted(levels, key=levels.__getitem__)
    rated = (wording.source(s) + f" (trust {levels[s]:g})" * (levels[s] < 1) for s in sources)
    lines = *proof._text_of_a_conflict(), f"Rests on: {', '.join(rated)}"
    text = "\n  ".join([printable(f"{_headline(violation, proof)} ({rule})") + where, *lines])
    return {"proof": proof, "sources": tuple(map(proof._public, sources)), "_text": text}


def _headline(violation: Violation, proof: Proof) -> str:
    sentence = _CLASHES.get(violation.rule) or _CLASHES.get(violation.reason)
    if not sentence or not violation.culprits:
        return violation.reason
    brief = cast(Wording, proof._wording).brief
    a, b = ([brief(term) for term in violation.culprits[place]] for place in (0, -1))
    return sentence.format(a=a, b=b)


def _nodes(triple: Triple, prover: Prover) -> NodeTriple:
    subject, predicate, object_ = map(prover.to_node, triple)
    return subject, predicate, object_


def _as_stated(triples: Iterable[Triple], reasoner: Reasoner) -> list[Triple]:
    """With the names that were asserted for representatives, then the equalities between them."""
    named = [_named(triple, reasoner) for triple in dict.fromkeys(triples)]
    names: dict[Term, dict[Term, None]] = defaultdict(dict)
    for term in (term for triple in named for term in triple):
        names[reasoner.equality.representative.get(term, term)][term] = None
    equalities = [
        (first, OWL.sameAs, other) for first, *others in names.values() for other in others
    ]
    return list(dict.fromkeys(named + equalities))


def _named(triple: Triple, reasoner: Reasoner) -> Triple:
    equality, terms = reasoner.equality, reasoner.terms
    if not any(term in equality.cliques for term in triple):
        return triple
    subjects = terms.encode(equality.names(triple[0]))[None]
    rows = reasoner.facts.read(None, (0,), subjects).lookup((0,), subjects)[1]
    same = (equality.normalise(rows) == terms.encode(triple)[:, np.newaxis]).all(axis=0)
    return min(((s, p, o) for s, p, o in terms.decode_rows(rows[:, same])), default=triple)
