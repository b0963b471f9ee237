"""Any text as a part of a private IRI, and back. Python's strings may hold lone surrogates."""

from urllib.parse import quote, unquote


def encoded(text: str) -> str:
    return quote(text, safe="", errors="surrogatepass")


def decoded(part: str) -> str:
    """What `encoded` cannot have made, such as %FF, stands for itself."""
    try:
        return unquote(part, errors="surrogatepass")
    except UnicodeDecodeError:
        return part
