"""The layout of `--help`: a command's own options, those that it shares, and examples."""

from collections.abc import Callable
from typing import Any

import click

from rdfrr_store.logic.digraph import multimap


class SharedOption(click.Option):
    """It is listed under a heading, after the command's own."""

    def __init__(self, *args: Any, heading: str, **attributes: Any) -> None:
        super().__init__(*args, **attributes)
        self.heading = heading


class Documented(click.Command):
    """Its epilog has the examples, one to a line. They come first, since the options are many."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for line in (self.epilog or "").splitlines():
                formatter.write(f"{'':{formatter.current_indent}}{line}\n")
        records = (
            (getattr(each, "heading", "Options"), record)
            for each in self.get_params(ctx)
            if isinstance(each, click.Option) and (record := each.get_help_record(ctx))
        )
        by_heading = multimap(records)
        for heading in sorted(by_heading, key="Options".__ne__):
            with formatter.section(heading):
                formatter.write_dl(by_heading[heading])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """It is written already."""


class DocumentedGroup(Documented, click.Group):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        super().format_options(ctx, formatter)


def command(
    *examples: str, cls: type[Documented] = Documented, **attributes: Any
) -> Callable[[Callable[..., Any]], Documented]:
    return click.command(cls=cls, epilog="\n".join(examples), **attributes)


def group(*examples: str, **attributes: Any) -> Callable[[Callable[..., Any]], DocumentedGroup]:
    return click.group(cls=DocumentedGroup, epilog="\n".join(examples), **attributes)
