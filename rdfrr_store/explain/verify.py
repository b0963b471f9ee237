"""Replay a written proof against the data and the rules. Nothing here comes from the engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.recompute import Recomputer
from rdfrr_store.explain.steps import Kind, Step, in_order
from rdfrr_store.explain.turtle import Written
from rdfrr_store.explain.wording import Wording
from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.storage.quads import Scope


@dataclass(frozen=True)
class Verdict:
    """What `ReasoningStore.verify` gives. It is true if it is `valid`.

    Attributes:
        valid: Whether the proof is right.
        reason: What it proves, or what is wrong with it.
    """

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"{'Verified' if self.valid else 'Rejected'}: {self.reason}"


class Checker(Protocol):
    """What is particular to one kind of proof: by rules, by the tableau or by resolution."""

    wording: ClassVar[type[Wording]]

    def __init__(self, recomputer: Recomputer, steps: Sequence[Step]) -> None: ...

    def fault_in_form(self, proof: Written) -> str | None: ...

    def fault_in(self, step: Step) -> str | None: ...

    @staticmethod
    def established(proof: Written, wording: Wording) -> str: ...


def verdict_on(
    proof: Written,
    checker: type[Checker],
    grounds_of: Callable[[Scope], list[Grounds]],
    prefixes: Mapping[str, str],
) -> Verdict:
    """If there are several grounds, each conclusion has to follow from one of them alone."""
    choices = grounds_of(None if proof.graphs is None else frozenset(proof.graphs))
    parts = (
        [_about(root, proof) for root in proof.roots] if choices[1:] and proof.roots else [proof]
    )
    wording = checker.wording(prefixes, choices[0].clauses())
    used: dict[str, None] = {}
    for part in parts:
        faults = []
        for grounds in choices:
            if (fault := _fault_in(part, checker, grounds)) is None:
                break
            faults.append(fault)
        else:
            return Verdict(False, f"{faults[0]}{', or not within one source' * (len(faults) > 1)}")
        used |= dict.fromkeys(
            ["all graphs"] if grounds.scope is None else map(wording.source, sorted(grounds.scope))
        )
    claims = checker.established(proof, wording)
    return Verdict(True, f"{claims}, from {', '.join(used) or 'no graph'}")


def _about(root: Step, proof: Written) -> Written:
    steps = reachable([root], lambda step: step.premises)
    return Written([root], proof.graphs, {step: proof.names[step] for step in steps})


def _fault_in(proof: Written, kind: type[Checker], grounds: Grounds) -> str | None:
    ordered = []
    for step, *others in strong_components(proof.names, lambda step: step.premises):
        if others or step in step.premises:
            return f"{proof.names[step]} is among its own premises: the proof is circular"
        ordered.append(step)
    if fault := _fault_in_form(proof):
        return fault
    recomputer = Recomputer(grounds, ordered)
    checker = kind(recomputer, ordered)
    if fault := checker.fault_in_form(proof):
        return fault

    def fault_in(step: Step) -> str | None:
        meter().check_time()
        if step.kind is Kind.ASSERTED:
            return None if recomputer.is_asserted(step) else "is not asserted in its source"
        return checker.fault_in(step)

    # A step may use a blank node that a later one makes, so failures are tried again, in reverse.
    matched = recomputer.matched
    while faults := {step: fault for step in ordered if (fault := fault_in(step))}:
        if len(faults) == len(ordered) and matched == recomputer.matched:
            first = next(step for step in in_order(proof.names) if step in faults)
            return f"{proof.names[first]} {faults[first]}"
        ordered, matched = list(reversed(faults)), recomputer.matched
    return None


def _fault_in_form(proof: Written) -> str | None:
    if not proof.roots or (not proof.lines and any(root.relation for root in proof.roots)):
        return "it has to prove triples or clauses, and at least one"
    if 0 < len(proof.lines) < len(proof.names):
        return "it mixes resolution with steps of another kind"
    return None
