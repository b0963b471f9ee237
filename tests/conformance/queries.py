"""Running one query evaluation test of a W3C manifest."""

import csv
import re
from io import StringIO

import pyoxigraph as ox
from rdflib import Dataset

from rdfrr_store import ReasoningStore
from rdfrr_store.sparql.result_formats import serialized
from tests.conformance.manifests import (
    actual_quads,
    actual_rows,
    canonical_quads,
    canonical_rows,
    expected_result,
    parse,
    path_of,
    read_results,
)
from tests.conformance.verdicts import Mismatch, expect

RESULT_FORMATS = {".srx": "xml", ".srj": "json", ".tsv": "tsv"}


def check_query(manifest, entry, store, respell=lambda term: term):
    compare(run_query(manifest, entry, store), manifest, entry, respell)


def needs_reasoning(manifest, entry):
    """Whether a store that infers nothing fails the test."""
    try:
        check_query(manifest, entry, ReasoningStore(entailment="none"))
    except Mismatch:
        return True
    return False


def run_query(manifest, entry, store):
    action = manifest.one(entry, "action")
    source = manifest.one(action, "query")
    text = path_of(source).read_text()
    named = {each.value for each in manifest.all(action, "graphData")}
    sources = re.findall(r"(?i)\bFROM\s+(?:NAMED\s+)?<(.*?)>", outer_clauses(text))
    named.update(path_of(source).with_name(name).as_uri() for name in sources)
    for data in manifest.all(action, "data"):
        store.load(path_of(data))
    for name in named:
        Dataset(store).graph(name)
        store.load(path_of(ox.NamedNode(name)), name)
    return Dataset(store).query(text, base=source.value)


def compare(result, manifest, entry, respell=lambda term: term):
    """Both the result's terms and, if the suite names a result format, its text as the command line
    and the endpoint write it, and as `Result.serialize` does, which has no TSV."""
    file = path_of(manifest.one(entry, "result"))
    if file.suffix == ".csv":
        for content in (result.serialize(format="csv"), b"".join(serialized(result, "csv"))):
            expect(as_table(content.decode()), as_table(file.read_text()))
        return
    if result.type not in ("ASK", "SELECT"):
        expect(canonical_quads(actual_quads(result)), canonical_quads(parse(file)))
        return
    names, expected = expected_result(file)
    is_ask = result.type == "ASK"
    answers = [
        (None, result.askAnswer) if is_ask else (set(map(str, result.vars)), actual_rows(result))
    ]
    if file.suffix in RESULT_FORMATS:
        content = b"".join(serialized(result, RESULT_FORMATS[file.suffix]))
        answers.append(read_results(content, file.suffix))
    if file.suffix in (".srx", ".srj"):
        content = result.serialize(format=RESULT_FORMATS[file.suffix])
        answers.append(read_results(content, file.suffix))
    if manifest.one(entry, "resultCardinality"):  # REDUCED may drop the repeats, and here does
        expected = list({str(sorted(row.items(), key=str)): row for row in expected}.values())
    text = path_of(manifest.one(manifest.one(entry, "action"), "query")).read_text()
    is_ordered = bool(re.search(r"(?i)\bORDER\s+BY\b", outer_clauses(text)))

    def canonical(answer):
        if isinstance(answer, bool):
            return answer
        rows = [{name: respell(value) for name, value in row.items()} for row in answer]
        return canonical_rows(rows, is_ordered)

    for variables, answer in answers:
        expect(canonical(answer), canonical(expected))
        expect(variables, names)


def outer_clauses(query):
    """A query without its strings, comments and groups. The parser under test has no say in
    whether the order of the rows counts."""
    token = (
        r"""(<[^\s<>]*>)|'''.*?'''|\"\"\".*?\"\"\"|"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|\\.|#[^\n]*"""
    )
    text, groups = re.sub(token, r"\1", query, flags=re.S), True
    while groups:
        text, groups = re.subn(r"\{[^{}]*\}", " ", text)
    return text


def as_table(text):
    labels = {}
    text = re.sub(r"_:\w+", lambda label: f"_:{labels.setdefault(label[0], len(labels))}", text)
    return list(csv.reader(StringIO(text)))
