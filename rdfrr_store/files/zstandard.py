"""Zstandard. It is slow to import, and in the standard library only from Python 3.14 on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd


def decompressor() -> zstd.ZstdDecompressor:
    """With room for `zstd --long=31`, with which large dumps are packed."""
    return zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: 31})


@contextmanager
def failing_as_gzip_does() -> Iterator[None]:
    try:
        yield
    except zstd.ZstdError as error:
        raise OSError(str(error)) from None
