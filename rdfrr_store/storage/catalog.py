"""The SQLite file beside Oxigraph's: the format version, rule sets, prefixes and trust.

sqlite-utils takes as long to import as all of rdflib, so it is imported only for a write.
"""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rdfrr_store.errors import StorageError
from rdfrr_store.logic.sources import rule_set_source
from rdfrr_store.storage.failures import Explaining
from rdfrr_store.storage.rule_set import RuleSet

if TYPE_CHECKING:
    from sqlite_utils.db import Table

FORMAT_VERSION = 1
FILE_NAME = "rdfrr.sqlite"
_WITNESS = "rdfrr.has-catalog"
"""An empty file, by which a lost catalog is told from a directory that only Oxigraph has used."""


class Catalog:
    """No connection stays open: each change is one transaction, durable when it returns."""

    def __init__(self, directory: Path, begin_write: Callable[[], None] = lambda: None) -> None:
        self.directory = directory
        self._path = directory / FILE_NAME
        self._begin_write = begin_write

    def check_version(self) -> None:
        settings, witness = self._rows("settings"), self.directory / _WITNESS
        if not settings and (self._path.exists() or witness.exists()):
            raise StorageError(
                f"{self._path} is damaged: it is empty or missing, and held the rule sets, "
                "prefixes and trust. Restore the store from a backup. To go on with the triples "
                f"alone, delete that file and {_WITNESS} beside it"
            )
        for row in settings:
            if row["name"] == "format_version" and int(row["value"]) > FORMAT_VERSION:
                raise StorageError(
                    f"{self._path.parent} has format version {row['value']}, and this release "
                    f"reads up to {FORMAT_VERSION}: upgrade rdfrr-store"
                )

    def create(self) -> None:
        """The file gets its name only when it is whole, so an empty one is always damage."""
        if not self._path.exists():
            draft = Catalog(self.directory)
            draft._path = self._path.with_suffix(".new")
            draft._set("format_version", str(FORMAT_VERSION))
            with Explaining("write to", self.directory):
                draft._path.replace(self._path)
        with suppress(OSError):  # on a full disk the store can still be read
            (self.directory / _WITNESS).touch(exist_ok=False)

    def has_respelled(self) -> bool:
        return any(row["name"] == "has_respelled" for row in self._rows("settings"))

    def note_respelled(self) -> None:
        self._set("has_respelled", "1")

    def rule_sets(self) -> list[RuleSet]:
        return [RuleSet(**row) for row in self._rows("rule_sets")]

    def save_rule_set(self, rules: RuleSet) -> None:
        with self._table("rule_sets") as table:
            columns = dict.fromkeys(asdict(rules), str) | {"is_policy": bool}
            table.insert(asdict(rules), pk="name", replace=True, columns=columns)

    def delete_rule_set(self, name: str) -> None:
        """With the trust in it, which a later rule set of that name must not inherit."""
        self._begin_write()
        has_trust = rule_set_source(name) in self.trust()
        with self._connection() as connection, connection:
            connection.execute("DELETE FROM rule_sets WHERE name = ?", [name])
            if has_trust:
                connection.execute("DELETE FROM trust WHERE source = ?", [rule_set_source(name)])

    def trust(self) -> dict[str, float]:
        return {row["source"]: row["level"] for row in self._rows("trust")}

    def save_trust(self, source: str, level: float | None) -> None:
        with self._table("trust") as table:
            if level is None:
                table.delete_where("source = ?", [source])
            else:
                table.insert({"source": source, "level": level}, pk="source", replace=True)

    def prefixes(self) -> dict[str, str]:
        return {row["prefix"]: row["namespace"] for row in self._rows("prefixes")}

    def save_prefixes(self, bound: Mapping[str, str], unbound: list[str]) -> None:
        with self._table("prefixes") as table:
            rows = [{"prefix": prefix, "namespace": str(name)} for prefix, name in bound.items()]
            table.insert_all(rows, pk="prefix", replace=True)
            for prefix in unbound:
                table.delete_where("prefix = ?", [prefix])

    def _set(self, name: str, value: str) -> None:
        with self._table("settings") as table:
            table.insert({"name": name, "value": value}, pk="name", replace=True)

    def _rows(self, table: str) -> list[dict[str, Any]]:
        if not self._path.exists():
            return []
        with self._connection() as connection:
            connection.row_factory = sqlite3.Row
            if not connection.execute(f"PRAGMA table_info({table})").fetchall():
                return []
            return [
                dict(row) for row in connection.execute(f"SELECT * FROM {table} ORDER BY rowid")
            ]

    @contextmanager
    def _table(self, name: str) -> Iterator["Table"]:
        from sqlite_utils import Database

        self._begin_write()
        with self._connection() as connection, connection:
            yield Database(connection, execute_plugins=False).table(name)

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self._path)) as connection:
                yield connection
        except (sqlite3.Error, UnicodeError) as error:
            if getattr(error, "sqlite_errorname", "") in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
                message = f"{self._path} is damaged: restore the store from a backup ({error})"
                raise StorageError(message) from None
            raise StorageError(f"cannot use {self._path}: {error}") from None
