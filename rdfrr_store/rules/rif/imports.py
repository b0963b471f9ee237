"""A RIF document with all that it imports. The texts are in the rule set: nothing is fetched."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from rdfrr_store.errors import ParseError
from rdfrr_store.rules.rif import markup, presentation
from rdfrr_store.rules.rif.tree import Document, Import
from rdfrr_store.storage.rule_set import RuleSet
from rdfrr_store.syntax.text import read_text
from rdfrr_store.syntax.tokens import resolve


class Graph(NamedTuple):
    directive: Import
    importer: str
    text: str

    def error(self, reason: str) -> ParseError:
        return ParseError(reason, self.importer, self.directive.line)


def closure(rule_set: RuleSet) -> tuple[list[Document], list[Graph]]:
    """The documents, the rule set's own first, and the RDF graphs."""
    return _closure(rule_set, _mapped(rule_set).get)


def with_files_beside(rule_set: RuleSet, folder: Path, encoding: str | None) -> RuleSet:
    """With the text of each import that is not mapped and names a file in or under the folder."""
    texts = _mapped(rule_set)

    def find(location: str) -> str | None:
        if location not in texts and location.startswith("file:///"):
            with suppress(ValueError, OSError):
                file = Path(url2pathname(urlsplit(location).path)).resolve()
                if file.is_relative_to(folder) and file.is_file():
                    texts[location] = read_text(file, encoding)
        return texts.get(location)

    _closure(rule_set, find)
    return replace(rule_set, imports=json.dumps(texts))


def _mapped(rule_set: RuleSet) -> dict[str, str]:
    texts: dict[str, str] = json.loads(rule_set.imports)
    for name, text in list(texts.items()):
        with suppress(ValueError):
            texts.setdefault(resolve(name, rule_set.base), text)
    return texts


def _closure(
    rule_set: RuleSet, find: Callable[[str], str | None]
) -> tuple[list[Document], list[Graph]]:
    documents, graphs = [_parse(rule_set.text, rule_set.source, rule_set.base)], []
    seen: set[tuple[str | None, str | None]] = {(rule_set.base, None)}
    for document in documents:
        for directive in document.imports:
            location, profile = directive.location, directive.profile
            if (location, profile) in seen:
                continue
            seen.add((location, profile))
            text = find(location)
            if text is None:
                raise ParseError(
                    f"the import <{location}> is never fetched: give a local file for it, with "
                    f"imports={{{location!r}: path}}",
                    document.source,
                    directive.line,
                )
            if profile is None:
                documents.append(_parse(text, location, base_of(location)))
            else:
                graphs.append(Graph(directive, document.source, text))
    return documents, graphs


def base_of(location: str) -> str | None:
    return location if ":" in location else None


def _parse(text: str, source: str, base: str | None) -> Document:
    parse = markup.parse if text.lstrip().startswith("<") else presentation.parse
    return parse(text, source, base)
