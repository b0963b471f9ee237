"""Where an endpoint is, and how to talk to it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any
from urllib.parse import urlsplit

from rdfrr_store.errors import OptionError


@dataclass(frozen=True, repr=False)
class Remote:
    """A SPARQL 1.1 endpoint that holds triples of the store.

    Attributes:
        url: Parameters in it, such as `default-graph-uri`, go with every request.
        auth: A user and a password, for Basic or Digest; or an `httpx.Auth`, as for AWS SigV4.
        headers: For every request, such as `Authorization`.
        timeout: Seconds that the endpoint may stay silent.
        retries: How often a request is sent again after a failure that may pass.
        max_age: Seconds for which what was read is used. None is for ever.
        named_graphs: False for an endpoint that refuses `GRAPH`.
        contact: Your URL or email address, for the User-Agent. By default `$RDFRR_CONTACT`.
    """

    url: str
    _: KW_ONLY
    auth: Any = None
    headers: Mapping[str, str] = field(default_factory=dict)
    timeout: float = 60
    retries: int = 3
    max_age: float | None = 300
    contact: str | None = None
    named_graphs: bool = True

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url if isinstance(self.url, str) else "")
            is_proper = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_proper = False
        if not is_proper:
            raise OptionError("remote takes the http: or https: URL of a SPARQL endpoint")
        for name in ("timeout", "retries", "max_age"):
            value = getattr(self, name)
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if not (is_number and value >= 0) and (name, value) != ("max_age", None):
                raise OptionError(f"{name} must be a number, 0 or more, not {value!r}")
        checked_contact(self.contact)
        if not isinstance(self.named_graphs, bool):
            raise OptionError(f"named_graphs must be True or False, not {self.named_graphs!r}")
        if isinstance(self.auth, tuple) and list(map(type, self.auth)) != [str, str]:
            raise OptionError("auth is a user and a password, or an httpx.Auth")
        if not isinstance(self.headers, Mapping) or set(map(type, self.headers)) - {str}:
            raise OptionError("headers is a mapping from names to values")
        for name, value in self.headers.items():
            text = f"{name}{value}"
            if not (isinstance(value, str) and name and text.isascii() and text.isprintable()):
                raise OptionError(f"the header {name!r} must be a line of ASCII")

    @property
    def name(self) -> str:
        """The URL without what could be secret."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"

    def __repr__(self) -> str:
        return f"Remote({self.name!r})"


def checked_contact(contact: object) -> str | None:
    if contact is None or (
        isinstance(contact, str) and contact.isascii() and contact.isprintable()
    ):
        return contact
    raise OptionError(f"contact, or $RDFRR_CONTACT, must be a line of ASCII, not {contact!r}")
