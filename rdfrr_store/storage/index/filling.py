"""Giving a builder what Oxigraph holds. As in `source.py`, no iterator of Oxigraph's is kept."""

from collections.abc import Callable, Iterable
from io import RawIOBase
from itertools import chain, islice
from typing import IO, Any, cast

import pyoxigraph as ox

from rdfrr_store.logic.terms import Quad
from rdfrr_store.progress import phase
from rdfrr_store.storage.handle import Handle
from rdfrr_store.storage.index.builder import Builder
from rdfrr_store.storage.index.tokens import nodes_of
from rdfrr_store.storage.spelling import to_quad

_CHUNK_BYTES = 1 << 20


def as_lines(quads: Iterable[ox.Quad]) -> bytes:
    return ox.serialize(quads, format=ox.RdfFormat.N_QUADS) or b""


def has_more_than(handle: Handle, quads: int) -> bool:
    with handle.reading:
        return any(True for _ in islice(handle.oxigraph, quads, quads + 1))


def add_all(builder: Builder, handle: Handle, guess: int | None) -> None:
    if has_more_than(handle, 0):
        with phase("reading for the index", guess, "triples") as advance:
            _add(
                builder, handle, advance, lambda to: handle.oxigraph.dump(to, ox.RdfFormat.N_QUADS)
            )


def add_left_out(builder: Builder, handle: Handle) -> None:
    """The patterns match other quads too, and it does no harm to add those again."""
    patterns = builder.left_out()
    tokens = list(filter(None, set(chain.from_iterable(patterns))))
    nodes: dict[bytes | None, Any] = dict(zip(tokens, nodes_of(tokens), strict=True))

    def write(output: IO[bytes]) -> None:
        matches = (handle.oxigraph.quads_for_pattern(*map(nodes.get, each)) for each in patterns)
        ox.serialize(chain.from_iterable(matches), output, ox.RdfFormat.N_QUADS)

    if patterns:
        with phase("indexing blank nodes", None, "triples") as advance:
            _add(builder, handle, advance, write)


def apply(builder: Builder, handle: Handle, touched: Iterable[Quad]) -> None:
    """Oxigraph says which of them are there, so it does not matter whether a write failed."""
    present, absent = list[ox.Quad](), list[ox.Quad]()
    with handle.reading:
        for quad in map(to_quad, set(touched)):
            (present if quad in handle.oxigraph else absent).append(quad)
    builder.add(as_lines(present))
    builder.remove(as_lines(absent))


def _add(
    builder: Builder,
    handle: Handle,
    advance: Callable[[int], object],
    write: Callable[[IO[bytes]], object],
) -> None:
    lines = _Lines(builder, advance)
    try:
        with handle.reading:
            write(cast(IO[bytes], lines))
    finally:
        if lines.failure:  # Oxigraph would pass it off as its own
            raise lines.failure
    lines.drain()


class _Lines(RawIOBase):
    def __init__(self, builder: Builder, advance: Callable[[int], object]) -> None:
        self.failure: BaseException | None = None
        self._builder, self._advance = builder, advance
        self._pending = bytearray()

    def write(self, data: Any) -> int:
        self._pending += data
        if len(self._pending) > _CHUNK_BYTES and not self.failure:
            try:
                self.drain()
            except BaseException as error:
                self.failure = error
                raise
        return len(data)

    def drain(self) -> None:
        end = self._pending.rfind(b"\n") + 1
        self._advance(self._builder.add(bytes(self._pending[:end])))
        del self._pending[:end]
