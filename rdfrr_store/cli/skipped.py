"""What `--lenient` passes over, each on a line of standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from rdfrr_store.errors import ParseError
from rdfrr_store.syntax.text import printable


@contextmanager
def listing_skipped(file: str) -> Iterator[Callable[[ParseError], None]]:
    count = 0

    def skip(fault: ParseError) -> None:
        nonlocal count
        count += 1
        click.echo(f"rdfrr: skipped {printable(str(fault))}", err=True)

    yield skip
    if count:
        click.echo(f"rdfrr: warning: {file}: skipped {count:,} in all", err=True)
