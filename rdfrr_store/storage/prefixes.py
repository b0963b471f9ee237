"""Prefixes, one to a namespace, kept in the catalog if there is one."""

from collections.abc import Mapping
from threading import Lock

from rdflib import namespace

from rdfrr_store.storage.catalog import Catalog

STANDARD = {
    prefix: str(name)
    for prefix, name in (
        namespace._NAMESPACE_PREFIXES_CORE | namespace._NAMESPACE_PREFIXES_RDFLIB
    ).items()
}
"""What rdflib binds for every new Graph, and lets a query use undeclared."""


class Prefixes:
    def __init__(self) -> None:
        self.namespaces: dict[str, str] = {}
        """Replaced and never changed, so that it can be read without the lock."""
        self._prefixes: dict[str, str] = {}
        self._catalog: Catalog | None = None
        self._restored: set[str] = set()
        self._lock = Lock()

    def prefix(self, name: str) -> str | None:
        return self._prefixes.get(name)

    def attach(self, catalog: Catalog | None, may_write: bool = True) -> None:
        """Take up the prefixes of a catalog, and if allowed keep it up to date from now on."""
        earlier, self._catalog = self.namespaces, catalog if may_write else None
        if catalog:
            self._set(catalog.prefixes())
            self._restored = set(self.namespaces.values())
            self.adopt({p: name for p, name in earlier.items() if STANDARD.get(p) != name}, True)
            self._set(self.namespaces | self._unclaimed(earlier))

    def after_fork(self) -> None:
        """Reading a graph binds prefixes too, so a child may bind them, but only for itself."""
        self._catalog, self._lock = None, Lock()

    def bind(self, prefix: str, name: str, override: bool) -> None:
        """The standard ones come anew with each Graph, so they never oust one that was stored."""
        if STANDARD.get(prefix) != name:
            self.adopt({prefix: name}, override)
        elif name not in self._restored:
            self.adopt(
                {prefix: name}, override, store=prefix not in namespace._NAMESPACE_PREFIXES_CORE
            )

    def adopt(
        self, declared: Mapping[str, str], override: bool = False, store: bool = True
    ) -> None:
        with self._lock:
            new = dict(declared) if override else self._unclaimed(declared)
            new = {p: name for p, name in new.items() if self.namespaces.get(p) != name}
            ousted = [self._prefixes[name] for name in new.values() if name in self._prefixes]
            if new and self._catalog and (store or ousted):
                self._catalog.save_prefixes(new, [prefix for prefix in ousted if prefix not in new])
            if new:
                self._set({p: name for p, name in self.namespaces.items() if p not in ousted} | new)

    def _unclaimed(self, declared: Mapping[str, str]) -> dict[str, str]:
        free = {name: p for p, name in declared.items() if p not in self.namespaces}
        return {prefix: name for name, prefix in free.items() if name not in self._prefixes}

    def _set(self, namespaces: dict[str, str]) -> None:
        self._prefixes = {name: prefix for prefix, name in namespaces.items()}
        self.namespaces = namespaces
