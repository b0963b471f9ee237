"""N3's crypto: builtins. Each gives the digest of a text, in hexadecimal."""

import hashlib

from rdfrr_store.logic.terms import Term, literal
from rdfrr_store.logic.vocabulary import Namespace
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.builtins.signatures import typed_function
from rdfrr_store.rules.n3.builtins.strings import text_of

CRYPTO = Namespace("http://www.w3.org/2000/10/swap/crypto#")


def _digest(name: str, algorithm: str) -> Operation:
    def compute(text: str) -> Term:
        data = text.encode(errors="surrogatepass")
        return literal(hashlib.new(algorithm, data, usedforsecurity=False).hexdigest())

    return typed_function(CRYPTO[name], [text_of], compute)


OPERATIONS = (
    _digest("sha", "sha1"),
    *(_digest(each, each) for each in ("md5", "sha256", "sha512")),
)
