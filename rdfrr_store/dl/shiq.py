"""The `Completion` of a reasoner under `shiq`."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import RLock

from rdfrr_store.dl.certain_answers import certain
from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.exchange import Description
from rdfrr_store.dl.tableau.axioms import Axiom
from rdfrr_store.dl.terminology import Terminology
from rdfrr_store.dl.vocabulary import axiom_triples
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.wording import Wording
from rdfrr_store.limits import meter
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Atom
from rdfrr_store.logic.terms import Triple
from rdfrr_store.ontology.imports import how_to_load

_PATIENCE = 0.05


class Shiq:
    def __init__(self, grounds: Grounds, prefixes: dict[str, str]) -> None:
        self._grounds = grounds
        self._wording = Wording(prefixes, HornClauses([]))
        self._lock = RLock()
        self._latest: Terminology | None = None

    def __str__(self) -> str:
        return "the tableau"

    @contextmanager
    def described(self, reasoner: Reasoner) -> Iterator[Description]:
        """Concepts are made as questions come, so one thread asks at a time."""
        while not self._lock.acquire(timeout=_PATIENCE):
            meter().check_time()
        try:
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
            f"{stated(axiom, self._wording)}{':' * (not axiom.rule)} {reason}"
            for axiom, reason in decider.terminology.weakened
        )
        return [*(how_to_load(name) for _, _, name in decider.base.missing_imports), *weakened]

    def _read(self, base: Reasoner) -> Terminology:
        """A write that changes no axiom keeps what is known of the classes."""
        triples, latest = axiom_triples(base), self._latest
        if latest is None or latest.triples != triples or base.equality:
            rules = [Clause.of(rule) for rule in self._grounds.rules]
            rules, general = (
                [_renamed(each, base) for each in some] for some in (rules, self._grounds.general)
            )
            latest = Terminology(triples, rules, general)
            self._latest = None if base.equality else latest
        return latest


def stated(axiom: Axiom, wording: Wording) -> str:
    if axiom.rule:
        return wording.rule(axiom.rule)
    first, *spelling = axiom.triples
    own = [each for each in spelling if each[0] == first[0] and first[0][0] == "<"]
    nested = wording.nesting(spelling)
    return " ; ".join([nested.triple(first), *(nested.terms(each[1:]) for each in own)])


def _renamed(clause: Clause, base: Reasoner) -> Clause:
    sides = (tuple(map(base.normalise, side)) for side in (clause.antecedent, clause.consequent))
    return Clause(next(sides), next(sides), clause.origin)  # type: ignore[arg-type]
