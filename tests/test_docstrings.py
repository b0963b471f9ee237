"""The examples in the API reference run, and give what they show."""

import doctest
import inspect

import pytest
from rdflib.store import Store

import rdfrr_store
from rdfrr_store import ReasoningStore
from rdfrr_store.rules.builtins import registry

METHODS = {
    name: method
    for name, method in inspect.getmembers(ReasoningStore, inspect.isfunction)
    if not name.startswith("_") and method.__module__.startswith("rdfrr_store")
}
EXPORTED = {name: getattr(rdfrr_store, name) for name in rdfrr_store.__all__}
WITH_EXAMPLES = {
    n: each for n, each in (METHODS | EXPORTED).items() if ">>>" in (each.__doc__ or "")
}


def run(documented, names):
    test = doctest.DocTestParser().get_doctest(
        documented.__doc__, names, documented.__name__, "", 0
    )
    report = []
    failed, tried = doctest.DocTestRunner().run(test, out=report.append, clear_globs=False)
    assert tried and not failed, "".join(report)
    return test.globs


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", dict(registry._registered))
    run(WITH_EXAMPLES[name], run(ReasoningStore, {}))


def test_each_main_method_has_an_example():
    own = set(METHODS) - set(dir(Store)) | {"query", "update"}
    assert own - set(WITH_EXAMPLES) == {"forget", "rule_sets", "sources"}


def test_all_that_is_exported_says_what_it_is():
    assert [
        name
        for name, each in EXPORTED.items()
        if not each.__doc__ or each.__doc__.startswith(name + "(")
    ] == []
