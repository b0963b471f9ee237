"""A diagnosis, for people to read."""

from collections.abc import Sequence
from itertools import chain, permutations
from typing import NamedTuple

from rdflib.term import Node

from rdfrr_store.explain.diagnosis import Attempt, Diagnosis, Gap, is_helper
from rdfrr_store.explain.horn import given, part_of, unified
from rdfrr_store.explain.steps import Step
from rdfrr_store.explain.w3c_rules import inferences_of
from rdfrr_store.explain.why import Prover
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.rules import Atom, Condition, atom, variables
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.rewrite.sideways import always, is_ready
from rdfrr_store.syntax.notebook import html_outline
from rdfrr_store.syntax.outline import remarked, unmarked

_ATTEMPTS_SHOWN = 3

_Looks = tuple[str, ...]


class _Entry(NamedTuple):
    """A line whose terms have not been looked up yet."""

    depth: int
    remark: str
    about: Step | None = None
    """A condition; or, if it has a rule, the use of that rule."""

    def line(self, wording: Wording) -> str:
        margin, step = "  " * self.depth, self.about
        if step is None:
            return margin + self.remark
        if step.rule is None:
            return remarked(margin + wording.claim(step), self.remark)
        sentence = wording.sentence(step.rule, step.substitution) if step.substitution else None
        rule = f"the rule that {sentence}" if sentence else wording.rule(step.rule)
        return f"{margin}{unmarked(rule)} {self.remark}"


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
        self._prover = prover
        self._entries: list[_Entry] = []
        self._show(atom(*triple), 0, "holds" if holds else "does not follow")
        self._entries += (_Entry(1, remedy) for remedy in remedies)
        if not holds:
            first = prover.reasoner.equality.representative
            for term in (term for term in dict.fromkeys(triple) if first.get(term, term) != term):
                self._show(atom(term, OWL.sameAs, first[term]), 1, "holds")
            self._explain(Diagnosis(prover.reasoner).gap(atom(*triple)), 1, True, ())
        steps = (entry.about for entry in self._entries if entry.about)
        wording = prover.wording.about_steps(steps)
        self._lines = [entry.line(wording) for entry in self._entries]
        del self._prover, self._entries  # it may be kept for long, and they hold the reasoner

    def __str__(self) -> str:
        return "\n".join(self._lines)

    def _repr_html_(self) -> str:
        return html_outline(str(self))

    def _explain(self, gap: Gap, depth: int, is_closest: bool, above: _Looks) -> None:
        above += (self._look(gap.condition),)
        attempts = [
            each for each in self._without_copies(gap, above) if not _is_circular(each, gap)
        ]
        # Below the top, a rule of which nothing holds is only another way to say what is missing.
        near = [each for each in attempts if each.closeness or depth == 1 or _is_nameless(gap)]
        if depth > 1 and not all(map(_is_by_a_subclass, near)):
            near = [each for each in near if each.closeness or not _is_by_a_subclass(each)]
        shown = near[: 1 if is_helper(gap.condition) else _ATTEMPTS_SHOWN]
        if not shown and is_closest:
            self._note(gap.condition, self.missing)
        for attempt in shown:
            is_best = is_closest and attempt.closeness == shown[0].closeness
            inner = depth + (not is_helper(gap.condition))
            if inner > depth:
                values = _axiom_of(attempt, gap.condition, self._prover.reasoner.regime.entailment)
                use = Step(
                    *part_of(gap.condition)[:3], rule=attempt.rule.origin, substitution=values
                )
                self._entries.append(_Entry(depth, "needs:", use))
            for condition in attempt.held:
                self._show(condition, inner, "holds")
            for each in attempt.gaps:
                self._show_gap(each, inner, is_best, above)
        others = len(attempts) - len(shown) + gap.untried
        if depth == 1 and (others or not shown):
            rest = (
                f"and {others} more rule(s), none closer" if others else "no rule concludes it here"
            )
            self._entries.append(_Entry(depth, rest))

    def _without_copies(self, gap: Gap, above: _Looks) -> list[Attempt]:
        """An ontology has many copies of a class expression, each a subclass of the others.

        To a reader they are one, so what would give a copy is listed as giving this. `above` ends
        with its own look.
        """
        found: dict[object, Attempt] = {}
        pending = list(gap.attempts)
        for attempt in pending:
            looks = tuple(self._look(each.condition) for each in attempt.gaps)
            if above[-1] and looks == above[-1:] and _is_by_a_subclass(attempt):
                pending += attempt.gaps[0].attempts
            elif not any(look and look in above for look in looks):
                needs = (
                    look or each.condition for look, each in zip(looks, attempt.gaps, strict=True)
                )
                is_plain = not (above[-1] or any(looks))
                found.setdefault(
                    id(attempt) if is_plain else (attempt.rule.origin, *needs), attempt
                )
        return sorted(found.values(), key=lambda attempt: -attempt.closeness)

    def _look(self, condition: Condition) -> str:
        """How a membership of a class expression reads. Empty for any other condition."""
        cls = _expression_in(condition)
        return f"{condition.args[0]} {self._prover.wording.written_out(cls)}" if cls else ""

    def _show_gap(self, gap: Gap, depth: int, is_closest: bool, above: _Looks) -> None:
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
        self._explain(gap, depth + (not is_helper(condition)), is_closest, above)

    def _show(self, condition: Condition, depth: int, remark: str) -> None:
        part = part_of(condition)
        step = Step(part.kind, part.relation, part.terms)
        if not step.is_auxiliary:
            self._entries.append(_Entry(depth, remark, step))
        elif is_helper(condition) and remark == "holds":
            steps = self._prover.wording.unfolded(part.relation or "", part.terms)
            self._entries += (_Entry(depth, remark, each) for each in steps)

    def _note(self, condition: Condition, patterns: list[tuple[Node | None, ...]]) -> None:
        _, relation, terms, _ = part_of(condition)
        if relation is None:
            nodes = tuple(None if isinstance(t, Var) else self._prover.to_node(t) for t in terms)
            patterns += [nodes] * (nodes not in patterns)


def _axiom_of(attempt: Attempt, goal: Condition, entailment: str) -> dict[Var, Term]:
    """The terms of the axiom that a rule was compiled from, by the variables of the W3C's rule."""
    conditions = [*attempt.held, *(gap.condition for gap in attempt.gaps)]
    triples = [part.terms for part in map(part_of, conditions) if part.relation is None]
    for rule, axioms, _ in inferences_of(entailment):
        if rule.origin != attempt.rule.origin or len(rule.body) - axioms != len(triples):
            continue
        pattern = tuple(t for each in (rule.head, *rule.body[axioms:]) for t in part_of(each).terms)
        for order in permutations(triples):
            if found := unified(pattern, [*part_of(goal).terms, *chain(*order)], {}):
                values = {name: found.get(name, name) for name in variables(rule.body[:axioms])}
                return {name: term for name, term in values.items() if not isinstance(term, Var)}
    return {}


def _is_circular(attempt: Attempt, gap: Gap) -> bool:
    """To say that something needs itself tells a reader nothing."""
    kind, terms = gap.condition[0], given(gap.condition.args, {})
    needs = (each.condition for each in attempt.gaps)
    return any(each[0] == kind and given(each.args, {}) == terms for each in needs)


def _is_by_a_subclass(attempt: Attempt) -> bool:
    """Unless one comes close, the definition of a class expression says more than these do."""
    return attempt.rule.origin in ("cax-sco", "rdfs9")


def _is_nameless(gap: Gap) -> bool:
    """A helper relation or a class expression means nothing to a reader, unless it is unfolded."""
    return bool(_expression_in(gap.condition)) or is_helper(gap.condition)


def _expression_in(condition: Condition) -> Term | None:
    cls = condition.relation.cls if isinstance(condition, Atom) else None
    return cls if cls and is_blank(cls) else None
