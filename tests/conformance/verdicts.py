"""How a case fails, and how it is listed as an exception."""

import reprlib

import pytest

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 300
_BRIEF.maxlist = _BRIEF.maxset = _BRIEF.maxdict = 30


class Mismatch(Exception):
    """The store answered, but not as the suite expects. Only a harness raises it, so a crash or a
    failed `assert` in the store never passes for a listed exception."""


def expect(actual, expected):
    if actual != expected:
        raise Mismatch(f"got {_BRIEF.repr(actual)}\nexpected {_BRIEF.repr(expected)}")


def with_exceptions(cases, exceptions, errors=None):
    """Parameters from a dict by name. A listed exception has to exist, and has to end in a
    `Mismatch`, or in the error that `errors` gives for its name."""
    errors = errors or {}
    assert cases and errors.keys() <= exceptions.keys() <= cases.keys()

    def marks(name):
        if name not in exceptions:
            return []
        raises = errors.get(name, Mismatch)
        return [pytest.mark.xfail(reason=exceptions[name], raises=raises, strict=True)]

    return [pytest.param(case, id=name, marks=marks(name)) for name, case in cases.items()]


def sampled(names):
    """Every fifth is for `make test`, and the others are for `make test-slow`."""
    return [
        pytest.param(name, marks=[pytest.mark.slow] * bool(number % 5))
        for number, name in enumerate(names)
    ]
