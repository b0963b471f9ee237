"""Seeded mutants of valid texts. The same seeds and number always give the same mutant."""

import copy
import re
from random import Random
from xml.etree import ElementTree

from rdflib import OWL, RDF, XSD

_LONGEST = 200_000
_TOKEN = re.compile(r"""\s*(?:"[^"\n]*"|<[^\s<>]*>|[?$@]?[\w:-]+|=>|<=|\^\^|&&|\|\||!=|##|\S)""")
_CHARACTERS = [
    *"\0\ud800\udfff\ufeff\uffff\U0010ffff\u2028\x85\r\n\t \\\"'<>{}[]()#%&@?:/.-_|^*²٣İß",
    *(r"\u0000", r"\uD800", r"\U00110000", r"\UFFFFFFFF", r"\u0020", r"\u003E", r"\u0022", "&#0;"),
]
_NUMBERS = ["0", "-1", "1.5", "1e999", "1e-999", "4294967296", "9" * 19, "9" * 400, "9" * 5000]
_VALUES = [
    *('""', '"("', '"x"@en', "true", "()", "[]", "<>", "_:b", "?new"),
    *(f'"NaN"^^<{XSD.double}>', f'"x"^^<{XSD.integer}>', f'"INF"^^<{XSD.float}>'),
    f'"9999-12-31T24:00:00-14:00"^^<{XSD.dateTime}>',
    *(f"<{each}>" for each in (RDF.type, RDF.nil, RDF.first, OWL.sameAs, OWL.Thing)),
    *_NUMBERS,
]


def mutant(seeds, number):
    """One of the seeds, which are all text or all bytes, after one to three mutations."""
    random = Random(number)
    texts = [each.decode() if isinstance(each, bytes) else each for each in seeds]
    text = random.choice(texts)
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        is_xml = text.startswith("<") and text.count("</") < 200  # ElementTree recurses
        mutations = [_tokens, _kindred, _value, _number, _characters, _spelling, _nesting]
        mutate = random.choice(mutations + [_elements] * 5 * is_xml)
        text = mutate(text, random.choice(texts), random)[:_LONGEST]
    if isinstance(seeds[0], str):
        return text
    data = bytearray(text.encode(errors="surrogatepass"))
    if data and random.random() < 0.2:
        data[random.randrange(len(data))] ^= 1 << random.randrange(8)
    return bytes(data)


def _tokens(text, donor, random):
    tokens, foreign = _TOKEN.findall(text) or [""], _TOKEN.findall(donor)
    here, there = _run(tokens, random), _run(tokens, random)
    match random.choice(["delete", "repeat", "swap", "splice"]):
        case "delete":
            del tokens[here]
        case "repeat":
            tokens[here] *= random.choice([2, 2, 2, 2, 2, 2, 2, 1200])
        case "swap":
            tokens[here.start], tokens[there.start] = tokens[there.start], tokens[here.start]
        case "splice":
            tokens[here] = foreign[_run(foreign, random)]
    return "".join(tokens)


def _run(tokens, random):
    start = random.randrange(len(tokens))
    return slice(start, start + random.choice([1, 1, 1, 2, 3, 4, 8]))


def _kindred(text, donor, random):
    """A token for another of its sort, which mostly gets past the grammar to what lies behind."""
    new = random.choice(_TOKEN.findall(donor)).strip()
    kindred = [each for each in _TOKEN.finditer(text) if _sort(each[0].strip()) == _sort(new)]
    return _replaced(text, kindred, f" {new}", random)


def _sort(token):
    is_term = token[0] in '?"' or token[0].isdigit() or ":" in token
    return "term" if is_term else "word" if token[0].isalpha() else "symbol"


def _value(text, donor, random):
    terms = [each for each in _TOKEN.finditer(text) if _sort(each[0].strip()) == "term"]
    return _replaced(text, terms, f" {random.choice(_VALUES)}", random)


def _number(text, donor, random):
    return _replaced(text, list(re.finditer(r"\d+", text)), random.choice(_NUMBERS), random)


def _replaced(text, places, new, random):
    start, end = random.choice(places).span() if places else (0, 0)
    return text[:start] + new + text[end:]


def _characters(text, donor, random):
    at = random.randrange(len(text) + 1)
    if random.random() < 0.15:
        return text[:at]
    return text[:at] + random.choice(_CHARACTERS) + text[at + random.randrange(2) :]


def _spelling(text, donor, random):
    """An odd character inside a string, an IRI or a name."""
    places = list(re.finditer(r"""(?<=["/:?])(?=\w)|(?<=\w)(?=[">])""", text))
    return _replaced(text, places, random.choice(_CHARACTERS), random)


def _nesting(text, donor, random):
    """What lies between a pair of brackets and a pair inside it, many times over."""
    opened, pairs = [], []
    for bracket in re.finditer(r"(</\w[^<>]*>|[)\]}])|<\w[^<>/]*>|[(\[{]", text):
        if not bracket[1]:
            opened.append(bracket.start())
        elif opened:
            pairs.append((opened.pop(), bracket.end()))
    start, end = random.choice(pairs or [(0, 0)])
    inner = [(left, right) for left, right in pairs if start < left < end]
    left, right = random.choice(inner or [(start + 1, end - 1)])
    depth = random.choice([2, 2, 3, 30, 95, 400])
    before, after = text[start:left] * depth, text[right:end] * depth
    return text[:start] + before + text[left:right] + after + text[end:]


def _elements(text, donor, random):
    try:
        root, other = ElementTree.fromstring(text), ElementTree.fromstring(donor)
    except (ElementTree.ParseError, ValueError, LookupError):
        return _tokens(text, donor, random)
    element = random.choice(list(root.iter()))
    foreign = copy.deepcopy(random.choice(list(other.iter())))
    at = random.randrange(len(element) + 1)
    match random.choice(["delete", "insert", "replace", "shuffle", "rename", "text", "attributes"]):
        case "delete":
            del element[at - 1 : at]
        case "insert":
            element.insert(at, foreign)
        case "replace":
            element[at - 1 : at] = [foreign]
        case "shuffle":
            element[:] = random.sample(list(element), len(element))
        case "rename":
            element.tag = foreign.tag
        case "text":
            element.text = random.choice([foreign.text, random.choice(_VALUES), None])
        case "attributes":
            element.attrib = random.choice([{}, element.attrib]) | foreign.attrib
    return ElementTree.tostring(root, encoding="unicode")
