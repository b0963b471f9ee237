"""A resolution proof, as `prove` gives it, and as `why` does for a triple that holds by cases."""

from collections.abc import Iterator

from rdfrr_store.explain.proof import Proof
from rdfrr_store.explain.steps import Kind, Line, Step
from rdfrr_store.syntax.outline import remarked


class Derivation(Proof):
    """`str(proof)` is the numbered list of its clauses."""

    @property
    def is_refutation(self) -> bool:
        """Whether it ends in the empty clause. Otherwise it is direct."""
        return any(isinstance(root, Line) and root.is_empty for root in self._roots)

    def _shown(self) -> list[Step]:
        """What it starts from comes first, in the order in which it was written."""
        steps = super()._shown()
        leaves = sorted((step for step in steps if not step.premises), key=_place)
        return leaves + [step for step in steps if step.premises]

    def _text(self) -> Iterator[str]:
        width = len(str(len(self._numbers)))
        for step, number in self._numbers.items():
            used = " and ".join(str(self._numbers[each] + 1) for each in step.premises)
            reason = f"from {used}: " * bool(used) + self._wording.reason(step)
            yield remarked(f"{number + 1:{width}}. {self._wording.claim(step)} .", reason)

    def _described(self, step: Step) -> dict[str, object]:
        assert isinstance(step, Line)
        sides = {"antecedent": step.antecedent, "consequent": step.consequent}
        return super()._described(step) | {
            side: [terms if name is None else {name: terms} for name, terms in claims]
            for side, claims in sides.items()
        }


def _place(leaf: Step) -> tuple[bool, str, int, str]:
    file, _, number = (leaf.rule or "").rpartition(":")
    return leaf.kind in (Kind.NEGATED_GOAL, Kind.ASSUMPTION), file, len(number), number
