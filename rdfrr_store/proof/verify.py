"""Replay a written proof against the data and the rules. Nothing here comes from the engine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

from rdfrr_store.limits import meter
from rdfrr_store.logic.digraph import reachable, strong_components
from rdfrr_store.proof.clause_wording import ClauseWording
from rdfrr_store.proof.grounds import Grounds
from rdfrr_store.proof.lines import Line
from rdfrr_store.proof.recompute import Recomputer
from rdfrr_store.proof.steps import Kind, Step, in_order
from rdfrr_store.proof.turtle import Malformed, Written, read
from rdfrr_store.proof.verify_lines import LineChecker, established, misuse_of_goal
from rdfrr_store.proof.verify_steps import StepChecker
from rdfrr_store.proof.wording import Wording
from rdfrr_store.storage.quads import Scope


@dataclass(frozen=True)
class Verdict:
    """True if the proof is right. `reason` says what it proves, or what is wrong with it."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"{'Verified' if self.valid else 'Rejected'}: {self.reason}"


def verdict_on(
    text: str,
    source: str,
    grounds_of: Callable[[Scope], list[Grounds]],
    prefixes: Mapping[str, str],
) -> Verdict:
    """If there are several grounds, each conclusion has to follow from one of them alone."""
    try:
        proof = read(text, source)
    except Malformed as error:
        return Verdict(False, str(error))
    choices = grounds_of(None if proof.graphs is None else frozenset(proof.graphs))
    parts = (
        [_about(root, proof) for root in proof.roots] if choices[1:] and proof.roots else [proof]
    )
    wording = (ClauseWording if proof.lines else Wording)(prefixes, choices[0].clauses())
    used: dict[str, None] = {}
    for part in parts:
        faults = [_fault_in(part, grounds) for grounds in choices]
        if None not in faults:
            return Verdict(False, f"{faults[0]}{', or not within one source' * (len(faults) > 1)}")
        scope = choices[faults.index(None)].scope
        used |= dict.fromkeys(
            ["all graphs"] if scope is None else map(wording.source, sorted(scope))
        )
    if isinstance(wording, ClauseWording):
        claims = established(_lines(proof.roots), proof.lines, wording)
    else:
        claims = " . ".join(map(wording.claim, proof.roots))
    return Verdict(True, f"{claims}, from {', '.join(used) or 'no graph'}")


def _about(root: Step, proof: Written) -> Written:
    steps = reachable([root], lambda step: step.premises)
    return Written([root], proof.graphs, {step: proof.names[step] for step in steps})


def _fault_in(proof: Written, grounds: Grounds) -> str | None:
    ordered = []
    for step, *others in strong_components(proof.names, lambda step: step.premises):
        if others or step in step.premises:
            return f"{proof.names[step]} is among its own premises: the proof is circular"
        ordered.append(step)
    if fault := _fault_in_form(proof):
        return fault
    recomputer = Recomputer(grounds, [step for step in ordered if step.kind is Kind.ASSERTED])
    checker = (LineChecker if proof.lines else StepChecker)(recomputer, ordered)
    if isinstance(checker, LineChecker) and any(map(checker.is_conditional, _lines(proof.roots))):
        return "it ends in a premise that is not there, or whose conditions were not worked out"

    def fault_in(step: Step) -> str | None:
        meter().check_time()
        if step.kind is Kind.ASSERTED:
            return None if recomputer.is_asserted(step) else "is not asserted in its source"
        return checker.fault_in(step)

    # A step may use a blank node that a later one makes, so failures are tried again, in reverse.
    while faults := {step: fault for step in ordered if (fault := fault_in(step))}:
        if len(faults) == len(ordered):
            first = next(step for step in in_order(proof.names) if step in faults)
            return f"{proof.names[first]} {faults[first]}"
        ordered = list(reversed(faults))
    return None


def _fault_in_form(proof: Written) -> str | None:
    if not proof.roots or (not proof.lines and any(root.relation for root in proof.roots)):
        return "it has to prove triples or clauses, and at least one"
    if 0 < len(proof.lines) < len(proof.names):
        return "it mixes resolution with steps of another kind"
    return misuse_of_goal(_lines(proof.roots), proof.lines)


def _lines(steps: list[Step]) -> list[Line]:
    return cast(list[Line], steps)
