"""The members of a tar archive, as it streams by."""

import tarfile
from collections.abc import Iterator

from rdfrr_store.errors import ParseError
from rdfrr_store.files.chunks import SIZE, Chunks, as_stream
from rdfrr_store.syntax.text import unreadable


def tar_members(chunks: Chunks, name: str) -> Iterator[tuple[str, Chunks | None]]:
    """Each path with its content, which lasts until the next is taken. A link has none."""
    size = last_byte = 0

    def measured() -> Chunks:
        nonlocal size, last_byte
        for chunk in chunks:
            if filled := len(chunk.rstrip(b"\0")):
                last_byte = size + filled
            size += len(chunk)
            yield chunk

    def content(member: tarfile.TarInfo) -> Chunks:
        try:
            stream = archive.extractfile(member)
            while stream and (chunk := stream.read(SIZE)):
                yield chunk
        except tarfile.TarError as error:
            raise unreadable(name, error) from None

    packed = measured()
    try:
        with tarfile.open(fileobj=as_stream(packed), mode="r|") as archive:
            for member in archive:
                if not member.isdir():
                    yield member.name, content(member) if member.isfile() else None
    except (tarfile.TarError, ValueError) as error:
        raise unreadable(name, error) from None
    for _ in packed:
        pass
    # tarfile takes a header that is damaged or cut off for the end, which is really zeros.
    if not last_byte <= archive.offset < size:
        raise ParseError("the archive is damaged or cut off, or has more after its end", name)
