"""XPath's regular expressions, under their names in RIF and SWRL."""

from rdfrr_store.rules.builtins.patterns import pattern_function, pattern_test
from rdfrr_store.rules.builtins.signatures import FUNC, PRED, SWRLB, text
from rdfrr_store.values.patterns import xpath_pattern


def _matches(texts: list[str], pattern: str, flags: str = "") -> list[bool]:
    return xpath_pattern(pattern, flags).matches(texts)


def _replace(texts: list[str], pattern: str, new: str, flags: str = "") -> list[list[str]]:
    return [[each] for each in xpath_pattern(pattern, flags).replaced(texts, new)]


def _tokenize(texts: list[str], pattern: str, flags: str = "") -> list[list[str]]:
    return list(map(xpath_pattern(pattern, flags).tokens, texts))


TOKENIZE = pattern_function(SWRLB.tokenize, range(2, 4), text, _tokenize)

OPERATIONS = (
    pattern_test(PRED.matches, range(2, 4), text, _matches),
    pattern_function(FUNC["replace"], range(3, 5), text, _replace),
)
