"""What programs may rely on. A line of cases/public_api.txt may gain optional parameters, and
lines may be added, but none may go."""

import inspect
import subprocess
import sys
import tomllib
from dataclasses import fields, is_dataclass
from pathlib import Path

import rdfrr_store
from rdfrr_store.cli.main import rdfrr
from tests.examples import PREFIXES, store_of, triple

PINNED = Path(__file__).parent / "cases" / "public_api.txt"
NOT_IN_THE_MANUAL = {
    "heading",
    "name",
    "names",
    "prefixes",
    "term_chunks",
    "term_rows",
    "term_rows_between",
}


def results():
    """One of each kind of object that the methods give, by the call that gives it."""
    store = store_of(
        ":a a :A . :A rdfs:subClassOf :B ; owl:disjointWith :B . :A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."
    )
    report, finding = store.check(), store.is_consistent()
    store = store_of(":a a :A . :A rdfs:subClassOf :B .")
    proof = store.why(triple(":a a :B"))
    return {
        "query()": store.graph().query("SELECT * {}"),
        "plan()": store.plan("SELECT * { ?s ?p ?o }"),
        "why()": proof,
        "why().steps[]": proof.steps[0],
        "why_not()": store.why_not(triple(":b a :B")),
        "verify()": store.verify(proof),
        "check()": report,
        "check().conflicts[]": report.conflicts[0],
        "check().unused_axioms[]": report.unused_axioms[0],
        "prove()": store.prove(f"{PREFIXES} :a isa :B"),
        "is_consistent()": finding,
        "is_consistent().axioms[]": finding.axioms[0],
        "instances()": store.instances(":B"),
        "classify()": store.classify(),
    }


def signature(function):
    found = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    parameters = [each for each in bare if each.name != "self"]
    return str(found.replace(parameters=parameters, return_annotation=found.empty))


def members(name, cls, attributes=()):
    own = [vars(each) for each in cls.__mro__ if each.__module__.startswith("rdfrr_store")]
    declared = [each.name for each in fields(cls)] if is_dataclass(cls) else []
    for member in {*attributes, *declared, *(key for each in own for key in each)}:
        if not member.startswith("_") and member not in NOT_IN_THE_MANUAL:
            value = getattr(cls, member, None)
            yield f"{name}.{member}{signature(value) if inspect.isfunction(value) else ''}"


def commands(name, command):
    arguments = (each.name for each in command.params if each.param_type_name == "argument")
    options = (each for each in command.params if each.param_type_name == "option")
    spellings = sorted(flag for each in options for flag in (*each.opts, *each.secondary_opts))
    yield " ".join([name, *map(str.upper, arguments), *spellings])
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", inner)


def public_api():
    given = results()
    kinds = {cls: call for call, result in given.items() for cls in type(result).__mro__}
    for name in rdfrr_store.__all__:
        exported = getattr(rdfrr_store, name)
        if exported in kinds:
            yield f"{name} is given by {kinds[exported]}"  # its constructor is not for users
        elif not inspect.isclass(exported):
            yield name + signature(exported)
        elif issubclass(exported, Exception):
            yield f"{name} is {exported.__base__.__name__}"
        else:
            yield name + signature(exported.__init__)
            yield from members(name, exported)
    for call, result in given.items():
        yield from members(call, type(result), getattr(result, "__dict__", ()))
    yield from commands("rdfrr", rdfrr)


def test_the_public_api_is_as_pinned():
    assert sorted(public_api()) == PINNED.read_text().splitlines()


def test_a_first_query_imports_no_optional_part():
    code = "import sys, rdflib; rdflib.Graph(store='RDFRR').query('ASK {}'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "rdfrr_store.sparql.query" in modules
    assert not {"httpx", "pandas", "pysat", "starlette", "rdfrr_store.dl"}.intersection(modules)


def test_the_version_is_that_of_the_project():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    assert rdfrr_store.__version__ == project["version"]
    assert {"__version__", "Proof"} <= set(dir(rdfrr_store))
    assert not hasattr(rdfrr_store, "Prof")
