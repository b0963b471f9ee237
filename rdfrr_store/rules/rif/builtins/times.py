"""XPath's functions on dates, times and durations, under their names in RIF."""

from collections.abc import Iterator
from functools import partial

from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import FUNC, duration, moment, typed_function
from rdfrr_store.values.numbers import number_of
from rdfrr_store.values.time_arithmetic import (
    DURATION_PARTS,
    added,
    elapsed,
    field_of,
    negated,
    part_of,
    ratio,
    scaled,
    shifted,
    zone_of,
)
from rdfrr_store.values.times import FIELDS, duration_of

MOMENTS = {kind: FIELDS[XSD[kind]] for kind in ("dateTime", "date", "time")}


def _on_moments(kind: str) -> Iterator[Operation]:
    this = moment(kind)
    for name in MOMENTS[kind]:
        yield typed_function(FUNC[f"{name}-from-{kind}"], [this], partial(field_of, name))
    yield typed_function(FUNC[f"timezone-from-{kind}"], [this], zone_of)
    yield typed_function(FUNC[f"subtract-{kind}s"], [this, this], elapsed)
    for length in ["dayTimeDuration"] + ["yearMonthDuration"] * (kind != "time"):
        readers = [this, duration(length)]
        yield typed_function(FUNC[f"add-{length}-to-{kind}"], readers, shifted)
        yield typed_function(
            FUNC[f"subtract-{length}-from-{kind}"], readers, lambda a, b: shifted(a, negated(b))
        )


def _on_durations(kind: str) -> list[Operation]:
    this, add = duration(kind), partial(added, XSD[kind])
    return [
        typed_function(FUNC[f"add-{kind}s"], [this, this], add),
        typed_function(FUNC[f"subtract-{kind}s"], [this, this], lambda a, b: add(a, negated(b))),
        typed_function(
            FUNC[f"multiply-{kind}"], [this, number_of], partial(scaled, XSD[kind], "*")
        ),
        typed_function(FUNC[f"divide-{kind}"], [this, number_of], partial(scaled, XSD[kind], "/")),
        typed_function(FUNC[f"divide-{kind}-by-{kind}"], [this, this], ratio),
    ]


OPERATIONS = (
    *(operation for kind in MOMENTS for operation in _on_moments(kind)),
    *(
        typed_function(FUNC[f"{name}-from-duration"], [duration_of], partial(part_of, name))
        for name in DURATION_PARTS
    ),
    *_on_durations("yearMonthDuration"),
    *_on_durations("dayTimeDuration"),
)
