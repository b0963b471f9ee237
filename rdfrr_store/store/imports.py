"""The files for owl:imports: those that the user names, and those in a catalog."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.errors import ParseError, RdfrrWarning
from rdfrr_store.files.catalog import Catalog, has_catalog
from rdfrr_store.logic.rules import Rule
from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.imports import missing_imports, ontology_name
from rdfrr_store.storage.quads import Quads
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.text import FilePath

Load = Callable[[FilePath, Term, Term], int]
"""Takes a file, the IRI that it is imported by, and a graph. Gives the number of triples."""

_unasked: WeakKeyDictionary[Quads, dict[object, int]] = WeakKeyDictionary()
"""The sizes of the files that catalogs have brought in."""


def load_imports(
    knowledge: KnowledgeBase, given: Mapping[str, FilePath], source: Path | None, load: Load
) -> int:
    """Load each file into the graphs that import it and lack it, until none does."""
    folder = source.parent if source and has_catalog(source) else None
    if not (given or folder):
        return 0
    files = {ontology_name(str(name)): file for name, file in given.items()}
    catalog, size = cache(Catalog), 0
    tried: set[tuple[Term, Term]] = set()
    with knowledge.writing() as quads:
        while wanted := set(_missing(knowledge)) - tried:
            tried.add(missing := min(wanted))
            if file := files.get(ontology_name(missing[0])):
                size += _import(knowledge, file, *missing, load)
            elif folder:
                try:
                    if file := _listed(catalog(folder), missing[0]):
                        size += (added := _import(knowledge, file, *missing, load))
                        _unasked.setdefault(quads, {})[_state(quads, file, missing[1])] = added
                except ParseError as fault:
                    message = f"the import {missing[0]} is not loaded: {fault}"
                    warnings.warn(message, RdfrrWarning, stacklevel=4)
    return size


def warn_of_imports(knowledge: KnowledgeBase, rules: Iterable[Rule], source: str) -> None:
    """An ontology that is added as a rule set does not bring what it imports."""
    names = [
        r.head.args[1] for r in rules if not r.body and r.head.relation.predicate == OWL.imports
    ]
    if not names:
        return
    match = knowledge.quads.match
    loaded = {ontology_name(quad[0]) for quad in match((None, TYPE, OWL.Ontology), None)}
    loaded |= {ontology_name(quad[2]) for quad in match((None, OWL.versionIRI, None), None)}
    for name in (each for each in names if ontology_name(each) not in loaded):
        message = f"{source} imports {name}, which is not loaded: load its file, or load this one"
        warnings.warn(message, RdfrrWarning, stacklevel=4)


def size_if_imported(knowledge: KnowledgeBase, file: Path, graph: Term) -> int | None:
    """Of a file that is asked for after a catalog has brought it in.

    To read it again would double its blank nodes.
    """
    sizes = _unasked.get(knowledge.quads)
    return sizes.pop(_state(knowledge.quads, file, graph), None) if sizes else None


def _state(quads: Quads, file: Path, graph: Term) -> object:
    changed = file.is_file() and (file.stat().st_mtime_ns, file.stat().st_size)
    return file.resolve(), changed, graph, quads.removals


def _listed(catalog: Catalog, name: Term) -> Path | None:
    for each, location in catalog.locations.items():
        if ontology_name(each) == ontology_name(name):
            return catalog.file_at(location)
    return None


def _import(knowledge: KnowledgeBase, file: FilePath, name: Term, graph: Term, load: Load) -> int:
    size = load(file, name, graph)
    if (name, graph) in _missing(knowledge):  # the file calls itself otherwise
        knowledge.quads.add([(name, TYPE, OWL.Ontology, graph)])
        knowledge.quads.commit()
    return size


def _missing(knowledge: KnowledgeBase) -> Iterator[tuple[Term, Term]]:
    for graph in {quad[3] for quad in knowledge.quads.match((None, OWL.imports, None), None)}:
        asserted = knowledge.caches.reasoner(frozenset([graph]), Regime("none"))
        yield from ((name, graph) for *_, name in missing_imports(asserted.ask) if is_iri(name))
