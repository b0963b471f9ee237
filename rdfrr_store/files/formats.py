"""The syntaxes of RDF and OWL, by name, file extension and first bytes."""

import re
from enum import Enum
from pathlib import PurePath

from pyoxigraph import RdfFormat

from rdfrr_store.errors import OptionError, ParseError, unknown


class OwlSyntax(Enum):
    """These are read, and not written."""

    XML = "owx owl/xml owlxml"
    FUNCTIONAL = "ofn functional"
    MANCHESTER = "omn manchester"


Syntax = RdfFormat | OwlSyntax

FORMATS = {
    name: syntax
    for syntax, names in (
        (RdfFormat.TURTLE, "turtle ttl"),
        (RdfFormat.N_TRIPLES, "nt ntriples n-triples nt11"),
        (RdfFormat.N_QUADS, "nq nquads n-quads"),
        (RdfFormat.TRIG, "trig"),
        (RdfFormat.RDF_XML, "xml rdf rdfxml rdf/xml"),
        (RdfFormat.JSON_LD, "json-ld jsonld"),
        (RdfFormat.N3, "n3"),
    )
    for name in names.split()
}
_OWL_FORMATS = {name: syntax for syntax in OwlSyntax for name in syntax.value.split()}
LINE_BASED = (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)
SNIFFED = 1 << 16

_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")
_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|[\w.-]+(:[\w.-]+)?\s)")
_BARE_TAG = re.compile(rb"\s*<[\w.-]+/?>")
_JSON = re.compile(rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:')
_COMMENTS = rb"(?:\s|#[^\r\n]*+)*+"
_DIRECTIVE = re.compile(rb"%b(@prefix|@base|PREFIX|BASE)\s" % _COMMENTS)
_TERM = rb"""(?:<[^<>\s]*+>|_:[^\s<"]++|"(?:[^"\\\n]++|\\.)*+"(?:@[\w-]++|\^\^<[^<>\s]*+>)?)"""
_QUAD = re.compile(rb"(?:%b(?:%b[ \t]*+){3}\.)*+%b(?:%b[ \t]*+){4}\." % ((_COMMENTS, _TERM) * 2))
_N3_RULE = re.compile(
    rb'''(?s)(?:[^"'#<}]++|"""(?:[^\\]|\\.)*?"""|"(?:[^"\\]|\\.)*+"|<[^>]*+>|#[^\n]*+'''
    rb"|\}(?!\s*+(?:=>|<=)))*+\}"
)
_XML_PROLOG = rb"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
_OWL_SIGNATURES = {
    OwlSyntax.XML: _XML_PROLOG
    + rb"<([\w.-]+:)?Ontology(?=\s[^>]*www\.w3\.org/\S*owl|\s[^>]*&owl;)"
    + rb"(?![^>]*:(about|ID|nodeID)\s*=)",
    OwlSyntax.FUNCTIONAL: _COMMENTS + rb"(Prefix|Ontology)\s*\(",
    OwlSyntax.MANCHESTER: _COMMENTS
    + rb"(Prefix|Ontology|Class|Individual|Datatype|(Object|Data|Annotation)Property):\s",
}
_DECLARATIONS = (
    rb"(?:\s|\#[^\r\n]*+|//[^\r\n]*+|(?i:@?prefix:?|@include)\s[^<>]*+<[^<>]*+>\s*\.?)*+"
)
_SWRL_PREDICATE = rb"""
    (?: [^\s(){}\[<"'\\]++ | <[^<>\s]*+> ) (?: \[[^\]]*+\] | \s*\(\S+\)(?=\() )? (?: \ (?=\(\?) )?
    | \( [^\n"]{0,200}? (?<![:/]) \b (?: some|only|value|min|max|exactly|Self|and|or|not )
      (?=[ ()]) [^\n]{0,999}? \) \s*
    | \{ [^{}\n]++ \}"""
_SWRL_ARGUMENTS = rb"""
    \( \?\w++ \s* [,)]
    | \( (?: [^()"]++ | "[^"]*+" )*+ \) \s* (?: [,^] | [-=]> | \xe2\x86\x92 | \xe2\x88\xa7 )"""
SWRL_TEXT = re.compile(
    rb"%b (?: [\w.-]++ \s* : \s++ )? (?: -> | (?:%b) (?:%b) )"
    % (_DECLARATIONS, _SWRL_PREDICATE, _SWRL_ARGUMENTS),
    re.VERBOSE,
)
"""The name of a rule, if it has one, and its first atom."""
_JENA_RULES = re.compile(
    _DECLARATIONS
    + rb"""(?: \[ \s* (?: [^\s:()]++ \s* : )? \s* (?= \w*\( | ->\s*\( ) | (?= \(\s*\? ) )
    (?: \w* \( (?: [^()]++ | \([^()]*+\) )*+ \) (?: [\s,] | \#[^\n]*+ )*+ )*+  # the conditions
    (?: -> | <- )""",
    re.VERBOSE,
)
_SAVE_AS_RDF = "which is not read: save the ontology as Turtle or RDF/XML"
_NOT_RDF: dict[str, bytes | re.Pattern[bytes]] = {
    f"this is a draft of OWL's functional syntax, {_SAVE_AS_RDF}": _COMMENTS + rb"Namespace\s*\(",
    f"this is OBO, {_SAVE_AS_RDF}": rb"format-version: ",
    "this is a web page, not RDF": rb"(?i)\s*<(!DOCTYPE\s+html|html[\s>])",
    "this is SWRL, not RDF: add it as rules": SWRL_TEXT,
    "this is HDT, which is not read: convert it with hdt2rdf": rb"\$HDT",
}


def named_format(name: str) -> RdfFormat:
    syntax = FORMATS.get(name.lower().removeprefix("ox-")) or RdfFormat.from_media_type(name)
    if syntax is None:
        raise unknown("format", name, list(FORMATS))
    return syntax


def named_syntax(name: str) -> Syntax:
    """Of all that can be read."""
    try:
        return _OWL_FORMATS.get(name.lower()) or named_format(name)
    except OptionError:
        raise unknown("format", name, [*FORMATS, *_OWL_FORMATS]) from None


def uncompressed_name(name: str) -> PurePath:
    path = PurePath(name)
    return path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path


def format_of_name(name: str) -> RdfFormat | None:
    return FORMATS.get(uncompressed_name(name).suffix.lower()[1:])


def is_named_as_rdf(name: str) -> bool:
    return uncompressed_name(name).suffix.lower() in (".rdf", ".rdfs", ".owl", ".jsonld")


def refuse_jena_rules(name: str, start: bytes) -> None:
    if _JENA_RULES.match(start):
        example = "{ ?a :p ?b } => { ?b :q ?a } ."
        raise ParseError(f"these are Jena rules, which are not read: use N3, as {example}", name)


def refuse_other_languages(name: str, start: bytes) -> None:
    """Those in XML are told by their root element, when it is read."""
    refuse_jena_rules(name, start)
    for reason, signature in _NOT_RDF.items():
        if re.match(signature, start):
            raise ParseError(reason, name)


def owl_syntax(start: bytes) -> OwlSyntax | None:
    return next((each for each, sign in _OWL_SIGNATURES.items() if re.match(sign, start)), None)


def guess_format(name: str, start: bytes) -> RdfFormat:
    """By content first, since `.owl` and `.rdf` are put on anything."""
    is_named_xml = uncompressed_name(name).suffix.lower() == ".xml"
    if _XML.match(start) or (is_named_xml and _BARE_TAG.match(start)):
        return RdfFormat.RDF_XML
    if _JSON.match(start):
        return RdfFormat.JSON_LD
    by_name = format_of_name(name)
    if by_name in LINE_BASED and _DIRECTIVE.match(start):
        return RdfFormat.TRIG
    if _QUAD.match(start):
        return RdfFormat.N_QUADS
    if by_name is not None and by_name != RdfFormat.RDF_XML:
        return by_name
    # TriG takes in Turtle and N-Triples.
    return RdfFormat.N3 if _N3_RULE.match(start) else RdfFormat.TRIG
