"""What the store's questions about classes and individuals give."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rdflib.term import Node

from rdfrr_store.dl.completion import stated
from rdfrr_store.dl.responsible_axioms import Finder
from rdfrr_store.dl.tableau.axioms import Axiom
from rdfrr_store.explain.wording import Wording
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.terms import Term


@dataclass(frozen=True)
class Responsible:
    """An axiom, an assertion or a rule. `str()` is it in Turtle; its `Finding` prints it in words.

    Attributes:
        triples: The one that states it, then those of its class expressions and lists.
        rule: The file and line, if it is a rule.
    """

    triples: tuple[tuple[Node, ...], ...]
    rule: str | None
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


class Finding:
    """True or false, as `holds` is.

    Attributes:
        incomplete: Why the tableau may have missed an entailment. If there is no reason, or if
            there are `axioms`, the answer is certain.
    """

    def __init__(
        self,
        holds: bool,
        finder: Finder | None,
        incomplete: Sequence[str],
        wording: Wording,
        to_node: Callable[[Term], Node],
    ) -> None:
        self.holds = holds
        self.incomplete = () if finder else tuple(incomplete)
        self._finder, self._wording, self._to_node = finder, wording, to_node
        self._limits = meter().limits

    @cached_property
    def axioms(self) -> list[Responsible]:
        """For an entailment, an empty class or an inconsistency: a minimal set that gives it."""
        return [
            Responsible(
                tuple(tuple(map(self._to_node, triple)) for triple in axiom.triples),
                axiom.rule,
                stated(axiom, self._wording, as_turtle=True),
            )
            for axiom in self._found
        ]

    @cached_property
    def _found(self) -> list[Axiom]:
        with metered(self._limits):
            return self._finder() if self._finder else []

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        return self.holds == other if isinstance(other, bool) else self is other

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        return f"<Finding {self.holds}{', may be incomplete' * bool(self.incomplete)}>"

    def __str__(self) -> str:
        lines = [f"{self.holds}{', because of:' * bool(self.axioms)}"]
        lines += (f"  {stated(axiom, self._wording)}" for axiom in self._found)
        return "\n".join([*lines, *(f"  may be incomplete: {each}" for each in self.incomplete)])


class Instances(list[Node]):
    """`incomplete` says why there may be more."""

    def __init__(self, nodes: Iterable[Node], incomplete: Sequence[str]) -> None:
        super().__init__(nodes)
        self.incomplete = tuple(incomplete)
