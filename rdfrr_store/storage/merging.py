"""After a very large load RocksDB merges its tables for minutes, and a flush waits for that."""

from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from rdfrr_store.progress import is_shown, phase
from rdfrr_store.storage.handle import Handle

_MANY_TABLES = 80
_TICK = 0.2


def show_merging(handle: Handle) -> None:
    """It tells nothing of its progress, but the old tables can be seen to go."""
    directory = handle.directory
    tables = list(directory.glob("[0-9]*.sst")) if directory and is_shown() else []
    if len(tables) < _MANY_TABLES:
        return
    with (
        handle.writing,
        ThreadPoolExecutor(1) as pool,
        phase("merging", len(tables), "tables") as advance,
    ):
        flushing = pool.submit(handle.oxigraph.flush)
        while wait([flushing], _TICK).not_done:
            before, tables = len(tables), list(filter(Path.exists, tables))
            advance(before - len(tables))
        flushing.result()
        advance(len(tables))
