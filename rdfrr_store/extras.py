"""The optional parts, whose libraries may not be installed."""

from collections.abc import Iterator
from contextlib import contextmanager

from rdfrr_store.errors import RdfrrError


class MissingExtra(RdfrrError, ImportError):
    """A library that an optional part needs."""


@contextmanager
def importing(extra: str, purpose: str) -> Iterator[None]:
    """Around the imports that only work if the extra is installed."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtra(
            f"{purpose} needs the extra `{extra}`, and {error.name} is missing: "
            f"install rdfrr-store[{extra}]"
        ) from None
