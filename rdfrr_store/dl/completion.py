"""The `Completion` of a reasoner under `owl-dl`."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from threading import RLock

from rdfrr_store.dl.certain_answers import certain
from rdfrr_store.dl.decider import Contradiction, Decider
from rdfrr_store.dl.exchange import Description
from rdfrr_store.dl.tableau.axioms import Axiom
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.dl.vocabulary import axiom_triples
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import LimitExceeded, RdfrrWarning
from rdfrr_store.explain.glossary import Glossary
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.wording import Wording
from rdfrr_store.limits import meter, metered
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import Triple
from rdfrr_store.memory import collecting_seldom
from rdfrr_store.ontology.imports import how_to_load

_PATIENCE = 0.05
_FEW_MEMBERSHIPS = 1_000
_SECONDS_TO_CHECK = 10
_UNCHECKED = (
    "a query under owl-dl looks only at the individuals that bear on it, and does not notice a "
    "contradiction among the others: is_consistent(), or `rdfrr check`, looks at all"
)
_NO_MODEL = (
    "the axioms and the data have no model, though this query does not meet the contradiction: "
    "check(), or `rdfrr check`, names those that are responsible"
)


class OwlDl:
    def __init__(self, grounds: Grounds, prefixes: dict[str, str]) -> None:
        self._grounds = grounds
        self._wording = Wording(
            prefixes, HornClauses([]), Glossary(grounds.said_of, grounds.quads.is_far)
        )
        self._lock = RLock()
        self._latest: Terminology | None = None
        self._is_unchecked = False
        """Whether the user has been told that queries do not look at all of the graph."""

    def __str__(self) -> str:
        return "the tableau"

    @contextmanager
    def described(self, reasoner: Reasoner) -> Iterator[Description]:
        """Concepts are made as questions come, so one thread asks at a time."""
        while not self._lock.acquire(timeout=_PATIENCE):
            meter().check_time()
        try:
            with collecting_seldom():
                yield reasoner.kept(self, lambda: Description(reasoner, self._grounds, self._read))
        finally:
            self._lock.release()

    def bears_on(self, reasoner: Reasoner, pattern: Atom) -> bool:
        return True

    def match(
        self, reasoner: Reasoner, subgraph: Sequence[Atom], hints: Sequence[Table], exact: bool
    ) -> Table:
        gaps = meter().gaps
        said = len(gaps)
        with self.described(reasoner) as description:
            decider = description.decider
            gaps |= reasoner.kept(str(self), lambda: dict.fromkeys(self.gaps(decider)))
            table = certain(decider, subgraph, hints, exact)
            if not self._is_unchecked:
                decider.base.kept(OwlDl, lambda: self._check_the_rest(decider))
        if len(gaps) > said:
            first, *others = list(gaps)[said:]
            more = f" (and {len(others):,} more, which check() lists)" if others else ""
            warnings.warn(f"answers may be incomplete: {first}{more}", RdfrrWarning, stacklevel=1)
        return table

    def hint(self, reasoner: Reasoner, triple: Triple) -> str | None:
        return "the tableau finds a model without it; the rest is what the rules would need"

    def gaps(self, decider: Decider) -> list[str]:
        """Why what the tableau does not find may follow all the same."""
        weakened = (
            f"{words}{':' * (not axiom.rule)} {reason}"
            for axiom, words, reason in self.weakened(decider)
        )
        return [*(how_to_load(name) for _, _, name in decider.base.missing_imports), *weakened]

    def weakened(self, decider: Decider) -> Iterator[tuple[Axiom, str, str]]:
        """For each reason: the first axiom that it holds of, that in words, and the reason."""
        by_reason = multimap(each[::-1] for each in decider.terminology.weakened)
        for reason, (first, *others) in by_reason.items():
            count = f" (the first of {len(others) + 1:,} like it)" * bool(others)
            yield first, stated(first, self._wording), reason + count

    def _check_the_rest(self, decider: Decider) -> None:
        """A query meets only the contradictions in its own islands."""
        if not decider.may_clash():
            return
        is_consistent, seconds = None, max(min(_SECONDS_TO_CHECK, meter().time_left() / 3), 1e-9)
        if decider.is_checked or decider.has_at_most(_FEW_MEMBERSHIPS):
            try:
                with metered(replace(meter().limits, timeout=seconds)):
                    decider.check_all()
                    is_consistent = not decider.violations
            except Contradiction:
                is_consistent = False
            except LimitExceeded:
                pass
        self._is_unchecked = is_consistent is None
        if not is_consistent:
            warnings.warn(
                _UNCHECKED if self._is_unchecked else _NO_MODEL, RdfrrWarning, stacklevel=1
            )

    def _read(self, base: Reasoner) -> Terminology:
        """A write that changes no axiom keeps what is known of the classes."""
        triples, latest = axiom_triples(base), self._latest
        rules = [_renamed(Clause.of(rule), base) for rule in self._grounds.rules]
        general = [_renamed(each, base) for each in self._grounds.general]
        if latest is None or latest.triples != triples or latest.clauses != (rules, general):
            latest = self._latest = Terminology(triples, rules, general)
        return latest


def stated(axiom: Axiom, wording: Wording, as_turtle: bool = False) -> str:
    if axiom.rule:
        return wording.rule(axiom.rule)
    first, *spelling = axiom.triples
    own = [each for each in spelling if each[0] == first[0] and first[0][0] == "<"]
    nested = wording.nesting(spelling)
    if not as_turtle:
        nested = nested.about(term for each in axiom.triples for term in each)
    return " ; ".join([nested.triple(first), *(nested.terms(each[1:]) for each in own)])


def _renamed(clause: Clause, base: Reasoner) -> Clause:
    return clause._replace(
        antecedent=tuple(map(base.normalise, clause.antecedent)),
        consequent=tuple(map(base.normalise, clause.consequent)),
    )
