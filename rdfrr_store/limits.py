"""What one query may use, and the meter that holds it to that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from math import inf
from time import monotonic
from weakref import WeakKeyDictionary

from rdfrr_store.errors import LimitExceeded, OptionError
from rdfrr_store.memory import ceiling

LONG_TEXT = 10_000
_MANY_ROWS = 1_000_000
_WALKED_ROW = 15
_WORKING_COLUMNS = 4
"""Of positions, which a join needs beside its result."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on the work of one query. `None` lifts a bound.

    Attributes:
        timeout: Seconds.
        derived_facts: Facts derived by rules.
        rows: Rows in any one intermediate table.
        invention_rounds: Rounds in which one recursive rule makes values or nodes.
        invented_values: Values or nodes that one recursive rule makes.
        value_length: Characters in a value that a rule makes.
        ground_terms: Terms in the instances of clauses that resolution makes, or in its proof.
        long_text: Characters, in all, of the texts over 10,000 that functions put together.
        query_length: Characters in a query.
        cached_facts: Facts and remembered answers kept between queries, for each graph.
            Past it the store forgets and reads again; no query fails.

    Examples:
        >>> from rdfrr_store import Limits, ReasoningStore
        >>> store = ReasoningStore(limits=Limits(timeout=30, rows=None))
    """

    timeout: float | None = None
    derived_facts: int | None = 200_000_000
    rows: int | None = 100_000_000
    invention_rounds: int | None = 15_000
    invented_values: int | None = 500_000
    value_length: int | None = 1_000_000
    ground_terms: int | None = 10_000_000
    long_text: int | None = 100_000_000
    query_length: int | None = 20_000_000
    cached_facts: int | None = 20_000_000

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if value is not None and not (is_number and value > 0):
                raise OptionError(f"{field.name} must be a positive number or None, not {value!r}")


class Meter:
    """Counts the work of the running query and stops it at a limit."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.facts_read = 0
        self.facts_derived = 0
        self.derived_unasked = 0
        """Facts of whole relations, which count against no limit."""
        self.steps = 0
        """Operations on tables. Each has a fixed cost, however few its rows."""
        self.rows_joined = 0
        self.is_on_trial = False
        """Whether the work is optional, and given up at a limit."""
        self.terms_grounded = 0
        self.text_made = 0
        self._long_text = 0
        self.gaps: dict[str, None] = {}
        """Why the answer may be incomplete."""
        self.named: frozenset[str] = frozenset()
        """The terms of RDF and OWL that the request names anywhere."""
        self._invented: dict[object, tuple[int, int]] = {}
        self._deadline = None if limits.timeout is None else monotonic() + limits.timeout
        self._interrupt = _interrupt.get()

    def __enter__(self) -> "Meter":
        self._token = _running.set(self)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        _running.reset(self._token)
        if isinstance(error, MemoryError):
            raise LimitExceeded("the query needs more memory than the process can have") from None

    def check_time(self) -> None:
        if self._interrupt:
            self._interrupt()
        if self._deadline is not None and monotonic() > self._deadline:
            raise self._exceeded("timeout", f"ran for more than {self.limits.timeout} s")

    @contextmanager
    def reporting(self, advance: Callable[[int], object]) -> Iterator[None]:
        """Wherever the clock is looked at, tell how many more facts were read or derived."""
        before, told = self._interrupt, WeakKeyDictionary[Meter, int]()

        def report() -> None:
            running = meter()  # a trial has a meter of its own
            done = running.facts_read + running.facts_derived
            advance(done - told.get(running, 0))
            told[running] = done
            if before:
                before()

        told[self], self._interrupt = self.facts_read + self.facts_derived, report
        try:
            with interruptible(report):
                yield
            report()
        finally:
            self._interrupt = before

    def time_left(self) -> float:
        return inf if self._deadline is None else self._deadline - monotonic()

    def for_an_attempt(self, rows: int) -> Limits:
        """For optional work. The question at hand must not run out of time because of it."""
        limits, left = self.limits, self.time_left()
        timeout = None if left == inf else max(left / 3, 1e-9)
        return replace(limits, rows=min(rows, limits.rows or rows), timeout=timeout)

    def check_rows(self, count: int, width: int = 1) -> None:
        """Call before building a table of `count` rows."""
        self.check_time()
        if self.limits.rows is not None and count > self.limits.rows:
            raise self._exceeded("rows", f"needs a table of {count:,} rows")
        if count > _MANY_ROWS:
            self.check_memory(count * (width + _WORKING_COLUMNS) * 8, f"a table of {count:,} rows")

    def check_walk(self, count: int) -> None:
        """Call as a search grows to `count` rows. Each has cost as much as many rows of a join."""
        self.check_rows(count * _WALKED_ROW if self.is_on_trial else count)

    def check_memory(self, size: int, what: str) -> None:
        if size > (most := ceiling()):
            raise LimitExceeded(
                f"the query needs {what}, which does not fit in the {most / 1e9:.1f} GB of memory "
                "that the process can have"
            )

    def check_query(self, length: int) -> None:
        if length > (self.limits.query_length or length):
            raise self._exceeded("query_length", f"has {length:,} characters")

    def has_room_for_text(self, length: int) -> bool:
        return self.limits.long_text is None or self._long_text + length <= self.limits.long_text

    def check_text(self, length: int) -> None:
        """Call before making a text that may be this long."""
        if length > LONG_TEXT and not self.has_room_for_text(length):
            total = self._long_text + length
            raise self._exceeded("long_text", f"makes long texts of {total:,} characters")

    def count_text(self, length: int) -> None:
        if length > LONG_TEXT:
            self.check_text(length)
            self._long_text += length

    def count_read(self, count: int) -> None:
        self.facts_read += count
        self.check_time()

    def count_derived(self, count: int) -> None:
        self.facts_derived += count
        self.check_size(self.facts_derived)

    def check_size(self, facts: int) -> None:
        most = self.limits.derived_facts
        if most is not None and facts > most:
            raise self._exceeded("derived_facts", f"derived more than {most:,} facts")

    def count_ground(self, count: int) -> None:
        self.check_time()
        self.terms_grounded += count
        if self.terms_grounded > (most := self.limits.ground_terms or self.terms_grounded):
            raise self._exceeded("ground_terms", f"needs clauses with more than {most:,} terms")

    def count_invented(self, step: object, count: int, origin: str) -> None:
        """Call before a step of a recursive rule makes values. Such a rule may never end."""
        rounds, values = self._invented.get(step, (0, 0))
        rounds, values = self._invented[step] = rounds + 1, values + count
        for limit, used in (("invention_rounds", rounds), ("invented_values", values)):
            if used > (getattr(self.limits, limit) or used):
                raise self.endless(limit, origin)

    def check_length(self, length: int, origin: str) -> None:
        if length > (self.limits.value_length or length):
            raise self.endless("value_length", origin)

    def endless(self, limit: str, origin: str) -> LimitExceeded:
        return self._exceeded(limit, f"stopped the rule at {origin}, which seems to go on for ever")

    def _exceeded(self, limit: str, what: str) -> LimitExceeded:
        return LimitExceeded(
            f"the query {what}, past the limit {limit}={getattr(self.limits, limit)}; raise it "
            f"with limits=Limits({limit}=...), or --{limit.replace('_', '-')} on the command line"
        )


_running: ContextVar[Meter] = ContextVar("meter")
_interrupt: ContextVar[Callable[[], None] | None] = ContextVar("interrupt", default=None)


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """The queries of the block call `check` wherever they look at the clock. It may raise."""
    token = _interrupt.set(check)
    try:
        yield
    finally:
        _interrupt.reset(token)


def meter() -> Meter:
    """The meter of the query that runs on this thread."""
    return _running.get(None) or Meter(Limits())


def metered(limits: Limits, within: Meter | None = None) -> Meter:
    """Hold the work done inside a `with` to `limits`, and to the time left `within` another."""
    started = Meter(limits)
    if within:
        started._deadline = within._deadline
    return started
