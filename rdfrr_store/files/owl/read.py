"""An ontology in any of OWL's syntaxes, as triples."""

from collections.abc import Iterable, Iterator

from rdfrr_store.files.chunks import Skip
from rdfrr_store.files.formats import OwlSyntax
from rdfrr_store.files.owl.functional import Functional
from rdfrr_store.files.owl.manchester import Manchester
from rdfrr_store.files.owl.owl_xml import OwlXml
from rdfrr_store.files.owl.triples import triples_of
from rdfrr_store.logic.terms import Triple
from rdfrr_store.syntax.text import tidied


def read(
    syntax: OwlSyntax, texts: Iterable[str], source: str, base: str, skip: Skip | None
) -> tuple[Iterator[Triple], dict[str, str]]:
    """The triples, and the prefixes, which fill as the triples are taken."""
    parser: OwlXml | Functional | Manchester
    if syntax is OwlSyntax.XML:
        parser = OwlXml(texts, source, base)
    else:
        grammar = Functional if syntax is OwlSyntax.FUNCTIONAL else Manchester
        parser = grammar(tidied("".join(texts)), source, base)
    return triples_of(parser.constructs(), source, skip), parser.declared
