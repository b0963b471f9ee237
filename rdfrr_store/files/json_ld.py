"""JSON-LD. A context that is named by its URL is never fetched: it comes from a local file."""

import json
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

import pyoxigraph as ox

from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.files.chunks import Skip
from rdfrr_store.files.faults import PARSER_ERRORS, fault_in, placed
from rdfrr_store.files.language_tags import SawTag, tags_in_json_ld
from rdfrr_store.files.nesting import JSON, too_deep, within_depth
from rdfrr_store.syntax.text import FilePath, read_text

_DEEPEST_CONTEXT = 10
_KEYWORDS = ("@id", "@type", "@graph", "@value")
_PLAIN_KEY = re.compile(r"[^@:][^:]*\Z")
_SCHEMA_ORG = re.compile(r"https?://(www\.)?schema\.org(/|/docs/jsonldcontext\.json(ld)?)?")


class JsonLd:
    def __init__(
        self, name: str, base: str, contexts: Mapping[str, FilePath], saw_tag: SawTag, is_told: bool
    ) -> None:
        """`is_told` is whether the user, or the name of the file, says that it is RDF."""
        self._is_told = is_told
        self.prefixes: dict[str, str] = {}
        self._name, self._base, self._saw_tag = name, base, saw_tag
        self._files = {str(url).rstrip("/"): file for url, file in contexts.items()}
        self._local: dict[str, Any] = {}
        self._missing: list[str] = []
        self._depth = 0
        self._keys: set[str] = set()

    def quads(self, text: str, drop: Skip) -> Iterator[ox.Quad]:
        """JSON-LD leaves out a triple that has a bad IRI or language tag, and `drop` is told."""
        text = self._self_contained(text)
        parse = partial(ox.parse, text, ox.RdfFormat.JSON_LD, base_iri=self._base)
        try:
            parser, kept = parse(rename_blank_nodes=True), 0
            for quad in parser:
                kept += 1
                yield quad
            self.prefixes = parser.prefixes
            if sum(1 for _ in parse(lenient=True)) > kept:
                for quad in parse(lenient=True):
                    is_meant_as_rdf = ":" in quad.predicate.value
                    if is_meant_as_rdf and (fault := fault_in(quad, self._name, None)):
                        drop(fault)
        except PARSER_ERRORS as error:
            if self._missing and "remote context" in str(error):
                raise self._not_fetched(self._missing[0], text) from None
            raise placed(error, self._name) from None

    def _self_contained(self, text: str) -> str:
        document = self._value(text, self._name)
        self._check_keys()
        text = json.dumps(document) if self._local else text
        for each in tags_in_json_ld(document) if "@language" in text else ():
            self._saw_tag(*each)
        return text

    def _check_keys(self) -> None:
        """Without a context, a key that is no IRI means nothing, and is dropped with its value."""
        plain = [] if "@context" in self._keys else sorted(filter(_PLAIN_KEY.match, self._keys))
        if plain:
            doubt = f"it has no @context to say what keys such as {plain[0][:100]!r} mean"
            if self._keys.isdisjoint(_KEYWORDS) and not self._is_told:
                raise ParseError(f"this JSON is not JSON-LD: {doubt}", self._name)
            warnings.warn(
                f"{self._name}: {doubt}, so they are left out", RdfrrWarning, stacklevel=1
            )

    def _value(self, text: str, name: str) -> Any:
        for _ in within_depth(iter([text.encode(errors="surrogatepass")]), JSON, name):
            pass
        try:
            return json.loads(text, object_hook=self._with_context)
        except json.JSONDecodeError as error:
            raise ParseError(f"not JSON: {error.msg}", name, error.lineno, error.colno) from None
        except (ValueError, RecursionError) as error:
            raise ParseError(str(error), name) from None

    def _with_context(self, node: dict[str, Any]) -> dict[str, Any]:
        self._keys.update(node)
        if "@context" in node:
            contexts = [each for given in _listed(node["@context"]) for each in self._whole(given)]
            for context in contexts:
                if isinstance(context, dict) and _longest_chain(context) > JSON.deepest:
                    raise too_deep("the definitions of terms", JSON.deepest, self._name, None)
            if contexts != _listed(node["@context"]):
                node["@context"] = contexts
        return node

    def _whole(self, context: Any) -> list[Any]:
        if isinstance(context, str):
            return _listed(self._from_file(context))
        if isinstance(context, dict) and isinstance(url := context.get("@import"), str):
            imported = self._from_file(url)
            if isinstance(imported, dict):
                return [imported | {k: v for k, v in context.items() if k != "@import"}]
        return [context]

    def _from_file(self, url: str) -> Any:
        """The URL itself if it has no file."""
        file = self._files.get(url.rstrip("/"))
        if file is None:
            self._missing.append(url)
            return url
        if url not in self._local:
            if self._depth == _DEEPEST_CONTEXT:
                raise too_deep("contexts", _DEEPEST_CONTEXT, str(file), None)
            self._depth += 1
            document = self._value(read_text(file), str(file))
            self._depth -= 1
            if not (isinstance(document, dict) and "@context" in document):
                raise ParseError('a context needs an object with the key "@context"', str(file))
            self._local[url] = document["@context"]
        return self._local[url]

    def _not_fetched(self, url: str, text: str) -> ParseError:
        reason = (
            f"the remote context <{url}> is never fetched: give a local file for it, with "
            f"--import {url} FILE or imports={{{url!r}: path}}"
        )
        if _SCHEMA_ORG.fullmatch(url):
            reason += "; the file to download is https://schema.org/docs/jsonldcontext.jsonld"
        before, found, _ = text.partition(f'"{url}"')
        line = before.count("\n") + 1 if found and not self._local else None
        return ParseError(reason, self._name, line)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _longest_chain(context: dict[str, Any]) -> int:
    """Of terms that are each defined by the next, along which Oxigraph recurses."""
    needs: dict[str, set[str]] = {}
    for term, definition in context.items():
        values = definition.values() if isinstance(definition, dict) else [definition]
        words = [term, *(value for value in values if isinstance(value, str))]
        prefixes = (word.partition(":")[0] for word in words)
        needs[term] = {word for word in (*words, *prefixes) if word != term and word in context}
    lengths: dict[str, int] = {}
    try:
        for term in TopologicalSorter(needs).static_order():
            lengths[term] = 1 + max((lengths[each] for each in needs[term]), default=0)
    except CycleError:
        return sum(map(bool, needs.values()))
    return max(lengths.values(), default=0)
