"""The rule languages: telling them apart, and the reader of each."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import cast

from pyoxigraph import RdfFormat

from rdfrr_store.errors import OptionError, ParseError, unknown
from rdfrr_store.files.chunks import text_of
from rdfrr_store.files.formats import (
    SNIFFED,
    SWRL_TEXT,
    guess_format,
    owl_syntax,
    refuse_jena_rules,
    refuse_other_languages,
    uncompressed_name,
)
from rdfrr_store.rules.parsed import Read
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.text import FilePath, decode, tidied

# Each module has `read(rule_set) -> Read`, and is imported when it is first needed.
_MODULES = {
    "n3": "rules.n3.read",
    "sparql": "rules.sparql.read",
    "shacl": "rules.shacl.read",
    "swrl": "rules.swrl.read",
    "rif": "rules.rif.read",
    "cfl": "clauses.readers.cfl",
    "tptp": "clauses.readers.tptp",
}
CLAUSE_FORMATS = ("cfl", "tptp")
_EXTENSIONS = {
    **dict.fromkeys((".rq", ".sparql"), "sparql"),
    **dict.fromkeys((".rif", ".rifps"), "rif"),
    **dict.fromkeys((".swrl", ".owl", ".rdf", ".owx", ".ofn", ".omn"), "swrl"),
    **dict.fromkeys((".p", ".ax", ".tptp"), "tptp"),
    ".n3": "n3",
    ".cfl": "cfl",
}
_PROLOGUE = r"(?is)(?:\s+|#[^\n]*|(?:PREFIX\s+[^\s:]*:|BASE)\s*<[^>]*>)*+"
_SIGNATURES = {
    "sparql": re.compile(rf"{_PROLOGUE}CONSTRUCT[\s{{]"),
    "rif": re.compile(
        r"(?s)(?:\s+|\(\*.*?\*\))*+Document\s*\("
        r"|(?=.*www\.w3\.org/2007/rif#)(?=\s*<).*?<(\w+:)?Document[\s>]"
    ),
    "shacl": re.compile(
        r"(?s)(?=.*?www\.w3\.org/ns/shacl#)(?!.*\}\s*(=>|<=)\s*(\{|false))"
        r".*?([:#](rule|values)|(Triple|SPARQL|JS)Rule)\b"
    ),
    "swrl": re.compile(r"(?s)(?=.*www\.w3\.org/2003/11/swrl#).*[:#]Imp\b"),
    "tptp": re.compile(r"(?s)(?:\s+|%[^\n]*|/\*.*?\*/)*+(?:cnf|fof|t[fhc]f|include)\s*\("),
}
_N3_RULE = re.compile(r"\}\s*(=>|<=)|(=>|<=)\s*\{")


def rule_set(
    path: FilePath | None,
    data: str | bytes | None,
    format: str | None,
    name: str | None,
    imports: Mapping[str, FilePath],
    prefixes: Mapping[str, str],
    encoding: str | None = None,
) -> RuleSet:
    """A file is named after its stem; text after its content, so adding it twice adds it once.

    Clauses may use the prefixes without declaring them.
    """
    if format is not None and format not in _MODULES:
        raise unknown("rule format", format, list(_MODULES))
    if name is not None and not (isinstance(name, str) and name):
        raise OptionError(f"the name of a rule set must be a non-empty string, not {name!r}")
    imported = json.dumps({str(iri): text_of(file, encoding) for iri, file in imports.items()})
    if path is not None and data is None:
        file, text, plain = Path(path), text_of(path, encoding), uncompressed_name(Path(path).name)
        base, extension = file.resolve().as_uri(), plain.suffix.lower()
        rules = RuleSet(name or plain.stem, format or "", file.name, base, text, imported)
    elif path is None and isinstance(data, str | bytes):
        text = decode(data, name or "rules", encoding) if isinstance(data, bytes) else data
        text, extension = text.removeprefix("\ufeff"), ""
        name = name or f"rules-{sha256(text.encode(errors='replace')).hexdigest()[:8]}"
        rules = RuleSet(name, format or "", name, None, text, imported)
    else:
        raise OptionError("give either a file or data=, the text of the rules")
    rules = replace(rules, text=tidied(text), prefixes=json.dumps(prefixes))
    refuse_jena_rules(rules.source, _start(rules))
    rules = replace(rules, format=format or _guess(rules, extension))
    if path is not None and rules.format == "rif" and "Import" in text:
        from rdfrr_store.rules.rif.imports import with_files_beside

        return with_files_beside(rules, Path(path).resolve().parent, encoding)
    return rules


def read(rules: RuleSet) -> Read:
    return cast(Read, import_module(f"rdfrr_store.{_MODULES[rules.format]}").read(rules))


def _guess(rules: RuleSet, extension: str) -> str:
    """Clause text has no mark of its own: it is what reads further as clauses than as N3."""
    has_atoms = SWRL_TEXT.match(_start(rules)) and extension != ".cfl"
    if owl_syntax(rules.text.encode(errors="replace")) or (
        has_atoms and _first_fault(rules, "cfl")
    ):
        return "swrl"
    by_content = (format for format, mark in _SIGNATURES.items() if mark.match(rules.text))
    if format := next(by_content, _EXTENSIONS.get(extension)):
        return format
    if _N3_RULE.search(rules.text) or (as_n3 := _first_fault(rules, "n3")) is None:
        return "n3"
    if (as_clauses := _first_fault(rules, "cfl")) is not None:
        start = _start(rules)
        refuse_other_languages(rules.source, start)
        if "/owl#" in rules.text and guess_format("", start) == RdfFormat.RDF_XML:
            return "swrl"
    return "cfl" if as_clauses is None or as_clauses > as_n3 else "n3"


def is_swrl_text(rules: RuleSet) -> bool:
    return rules.format == "swrl" and bool(SWRL_TEXT.match(_start(rules)))


def _start(rules: RuleSet) -> bytes:
    return rules.text[:SNIFFED].encode(errors="replace")


def _first_fault(rules: RuleSet, format: str) -> tuple[int, int] | None:
    try:
        read(replace(rules, format=format))
    except ParseError as error:
        return error.line or 0, error.column or 0
    return None
