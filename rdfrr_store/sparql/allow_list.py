"""What SERVICE and LOAD may read: only what the store was told that they may."""

from collections.abc import Iterable
from dataclasses import dataclass
from posixpath import normpath
from typing import Any
from urllib.parse import unquote, urlsplit

from rdfrr_store.errors import OptionError, QueryError
from rdfrr_store.limits import meter

_SECONDS_OF_SILENCE = 60.0


class Refused(QueryError):
    """Not a failure of the other side, so SILENT does not hide it."""


@dataclass(frozen=True)
class AllowList:
    """URLs that SERVICE and LOAD may read, each with all that lies under it."""

    urls: tuple[str, ...] = ()

    @staticmethod
    def of(urls: Iterable[str]) -> "AllowList":
        listed = (urls,) if isinstance(urls, str) else tuple(urls)
        for url in listed:
            if not isinstance(url, str) or _place(url)[0] not in ("http", "https", "file"):
                raise OptionError(f"allow takes http:, https: and file: URLs, not {url!r}")
        return AllowList(tuple(map(str, listed)))

    def check(self, keyword: str, url: str) -> None:
        *server, path = _place(url)
        for *allowed_server, allowed_path in map(_place, self.urls):
            if server == allowed_server and path.startswith(allowed_path):
                return
        raise Refused(
            f"{keyword} <{url}> is refused: the store reads only the URLs that it was opened "
            "with, as in ReasoningStore(allow=[...]) or --allow"
        )

    def fetch(self, keyword: str, url: str, headers: dict[str, str]) -> tuple[bytes, str]:
        """The content and its media type. A redirect has to be allowed too."""
        from http.client import HTTPException
        from urllib.request import HTTPRedirectHandler, Request, build_opener

        check = self.check

        class CheckedRedirects(HTTPRedirectHandler):
            def redirect_request(self, *args: Any, **kwargs: Any) -> Request | None:
                check(keyword, args[-1])
                return super().redirect_request(*args, **kwargs)

        check(keyword, url)
        patience = meter().limits.timeout or _SECONDS_OF_SILENCE
        try:
            request = Request(url, headers=headers)
            with build_opener(CheckedRedirects).open(request, timeout=patience) as response:
                chunks = []
                while chunk := response.read1(1 << 16):
                    meter().check_time()
                    chunks.append(chunk)
                if getattr(response, "length", None):
                    raise OSError("the answer was cut short")
                return b"".join(chunks), response.headers.get_content_type()
        except (OSError, HTTPException, ValueError) as error:
            meter().check_time()
            raise QueryError(f"{keyword} <{url}> failed: {error}") from None


def _place(url: str) -> tuple[str, str, str]:
    """Scheme, server and path. The path ends in a slash, so that /data does not admit /database."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "", "", ""
    path = normpath("/" + unquote(parts.path).replace("\\", "/").lstrip("/"))
    return parts.scheme, parts.netloc.lower(), path.rstrip("/") + "/"
