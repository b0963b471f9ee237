"""What the reader of any rule language gives."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Rule


class Read(NamedTuple):
    rules: list[Rule]
    prefixes: dict[str, str]
    general: Sequence[Clause] = ()
    """The clauses that are not rules."""
    ignored: Sequence[ParseError] = ()
    """What can have no effect. New rules are refused for it; stored ones apply, with a warning."""

    def refusing_ignored(self) -> "Read":
        for fault in self.ignored:
            raise fault
        return self

    def warning_of_ignored(self) -> "Read":
        for fault in self.ignored:
            warnings.warn(f"{fault}; it has no effect", RdfrrWarning, stacklevel=1)
        return self
