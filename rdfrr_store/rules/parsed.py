"""What the reader of any rule language gives."""

from collections.abc import Sequence
from typing import NamedTuple

from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Rule


class Read(NamedTuple):
    rules: list[Rule]
    prefixes: dict[str, str]
    general: Sequence[Clause] = ()
    """The clauses that are not rules."""
