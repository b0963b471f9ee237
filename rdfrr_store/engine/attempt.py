"""Optional work, which runs only as far as it has been paid for.

Costs are counted, not timed, so that the same questions always take the same way. The unit is
about a microsecond.
"""

from collections.abc import Callable

from rdfrr_store.engine.fixpoint import Fixpoint
from rdfrr_store.errors import RdfrrError
from rdfrr_store.limits import Meter, meter, metered

STEP_COST = 25
FACT_COST = 2
_JOINED_ROW = 0.05
_FEWEST_ROWS = 1_000_000


class Attempt:
    """One that is interrupted, or meets a limit, starts again the next time."""

    def __init__(self, start: Callable[[], Fixpoint]) -> None:
        self.evaluation: Fixpoint | None = None
        """As far as it has come. None before the first run, and after one that has failed."""
        self._start = start
        self._used = 0.0

    def run(self, credit: float) -> bool:
        """Go on until it has cost so much in all. Says whether it is done."""
        evaluation, self.evaluation, gauge = self.evaluation, None, meter()
        used = self._used if evaluation else 0
        rows = int(max((credit - used) / _JOINED_ROW, _FEWEST_ROWS))  # one join cannot pause
        with metered(gauge.for_an_attempt(rows)) as trial:
            trial.is_on_trial = True
            try:
                evaluation = evaluation or self._start()
                is_done = evaluation.run(_pause(trial, credit - used))
            except (RdfrrError, MemoryError):  # the question at hand may not need what went wrong
                return False
            finally:
                gauge.facts_read += trial.facts_read
        gauge.derived_unasked += trial.facts_derived * is_done
        self.evaluation, self._used = evaluation, used + _cost(trial)
        return is_done


def _cost(gauge: Meter) -> float:
    return gauge.steps * STEP_COST + gauge.rows_joined * _JOINED_ROW + gauge.facts_read * FACT_COST


def _pause(trial: Meter, budget: float) -> Callable[[], bool]:
    reserve = (trial.limits.timeout or 0) / 2
    return lambda: _cost(trial) > budget or trial.time_left() < reserve
