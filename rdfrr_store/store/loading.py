"""Documents into a knowledge base, with what they import."""

from collections.abc import Callable, Iterator, Mapping

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import OWL, TYPE
from rdfrr_store.ontology.imports import missing_imports, ontology_name
from rdfrr_store.rules.in_graph import check_n3_rule
from rdfrr_store.storage.documents import Document, opened
from rdfrr_store.storage.spelling import from_quad, to_quad
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.syntax.text import FilePath


def load(
    knowledge: KnowledgeBase,
    document: Document,
    graph: Term,
    progress: Callable[[int], None] | None,
) -> int:
    with knowledge.writing() as quads:
        if quads.is_shared:
            read = map(from_quad, document.quads(graph, progress, check_n3_rule))
            quads.load(lambda oxigraph: oxigraph.bulk_extend(map(to_quad, quads.all_spelled(read))))
        else:
            how = bool(knowledge.path), graph, progress, check_n3_rule
            quads.load(lambda oxigraph: document.load_into(oxigraph, *how))
        knowledge.prefixes.adopt(document.prefixes)
    return document.size


def load_imports(knowledge: KnowledgeBase, files: Mapping[str, FilePath]) -> int:
    """Load each mapped file into the graphs that import it and lack it, until none does."""
    by_name, size = {ontology_name(str(name)): file for name, file in files.items()}, 0
    with knowledge.writing() as quads:
        while wanted := [
            (name, graph)
            for name, graph in _missing_imports(knowledge)
            if is_iri(name) and ontology_name(name) in by_name
        ]:
            name, graph = wanted[0]
            with opened(by_name[ontology_name(name)], name[1:-1], None) as document:
                size += load(knowledge, document, graph, None)
            if (name, graph) in _missing_imports(knowledge):  # the file calls itself otherwise
                quads.add([(name, TYPE, OWL.Ontology, graph)])
                quads.commit()
    return size


def _missing_imports(knowledge: KnowledgeBase) -> Iterator[tuple[Term, Term]]:
    for graph in {quad[3] for quad in knowledge.quads.match((None, OWL.imports, None), None)}:
        asserted = knowledge.caches.reasoner(frozenset([graph]), Regime("none"))
        yield from ((name, graph) for _, _, name in missing_imports(asserted.ask))
