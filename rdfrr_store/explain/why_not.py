"""A diagnosis, for people to read."""

from collections.abc import Sequence

from rdflib.term import Node

from rdfrr_store.explain.diagnosis import Diagnosis, Gap, is_helper
from rdfrr_store.explain.horn import part_of
from rdfrr_store.explain.steps import Step
from rdfrr_store.explain.why import Prover
from rdfrr_store.logic.rules import (
    Atom,
    Condition,
    atom,
)
from rdfrr_store.logic.terms import Triple, Var, is_blank
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.rewrite.sideways import always, is_ready
from rdfrr_store.syntax.notebook import html_outline

_ATTEMPTS_SHOWN = 3


class WhyNot:
    """What `ReasoningStore.why_not` gives. `str()` is the whole of it.

    Attributes:
        holds: True if the triple is in the graph after all.
        missing: Patterns, with None for anything, that would let the closest rules fire.
        blocking: Triples that make a negation in one of those rules fail.
    """

    def __init__(
        self, triple: Triple, prover: Prover, holds: bool, remedies: Sequence[str] = ()
    ) -> None:
        self.holds = holds
        self.missing: list[tuple[Node | None, ...]] = []
        self.blocking: list[tuple[Node | None, ...]] = []
        self._wording, self._to_node = prover.wording, prover.to_node
        self._lines = [
            f"{self._wording.triple(triple)}  # {'holds' if holds else 'does not follow'}"
        ]
        self._lines += (f"  {remedy}" for remedy in remedies)
        first = prover.reasoner.equality.representative
        renamed = {term: first[term] for term in triple if first.get(term, term) != term}
        if not holds:
            self._lines += (
                f"  {self._wording.triple((a, OWL.sameAs, b))}" for a, b in renamed.items()
            )
            self._explain(Diagnosis(prover.reasoner).gap(atom(*triple)), 1, is_closest=True)

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def _repr_html_(self) -> str:
        return html_outline(str(self))

    def _explain(self, gap: Gap, depth: int, is_closest: bool) -> None:
        margin = "  " * depth
        # Below the top, a rule of which nothing holds is only another way to say what is missing.
        near = [each for each in gap.attempts if each.closeness or depth == 1 or _is_nameless(gap)]
        shown = near[: 1 if is_helper(gap.condition) else _ATTEMPTS_SHOWN]
        if not shown and is_closest:
            self._note(gap.condition, self.missing)
        for attempt in shown:
            is_best = is_closest and attempt.closeness == shown[0].closeness
            inner = depth + (not is_helper(gap.condition))
            if inner > depth:
                self._lines.append(f"{margin}{self._wording.rule(attempt.rule.origin)} needs:")
            for condition in attempt.held:
                self._show(condition, inner, "holds")
            for each in attempt.gaps:
                self._show_gap(each, inner, is_best)
        others = len(gap.attempts) - len(shown) + gap.untried
        if depth == 1 and (others or not shown):
            rest = (
                f"and {others} more rule(s), none closer" if others else "no rule concludes it here"
            )
            self._lines.append(margin + rest)

    def _show_gap(self, gap: Gap, depth: int, is_closest: bool) -> None:
        condition = gap.condition
        is_test = not isinstance(condition, Atom)
        is_open = is_test and not is_ready(condition, frozenset(), always)
        self._show(
            condition,
            depth,
            "cannot be tried yet" if is_open else "fails" if is_test else "missing",
        )
        for blocker in gap.blockers:
            self._show(blocker, depth + 1, "blocks it")
            self._note(blocker, self.blocking)
        self._explain(gap, depth + (not is_helper(condition)), is_closest)

    def _show(self, condition: Condition, depth: int, remark: str) -> None:
        part = part_of(condition)
        if not Step(part.kind, part.relation, part.terms).is_auxiliary:
            self._lines.append(f"{'  ' * depth}{self._claim(condition)}  # {remark}")
        elif is_helper(condition) and remark == "holds":
            patterns = self._wording.patterns(part.relation or "", part.terms)
            self._lines += (f"{'  ' * depth}{each}  # {remark}" for each in patterns)

    def _claim(self, condition: Condition) -> str:
        return self._wording.claim(Step(*part_of(condition)[:3]))

    def _note(self, condition: Condition, patterns: list[tuple[Node | None, ...]]) -> None:
        _, relation, terms, _ = part_of(condition)
        if relation is None:
            nodes = tuple(None if isinstance(term, Var) else self._to_node(term) for term in terms)
            patterns += [nodes] * (nodes not in patterns)


def _is_nameless(gap: Gap) -> bool:
    """A helper relation or a class expression means nothing to a reader, unless it is unfolded."""
    condition = gap.condition
    is_expression = isinstance(condition, Atom) and is_blank(condition.relation.cls or " ")
    return is_expression or is_helper(condition)
