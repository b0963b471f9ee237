"""Numbers in axioms that an XML editor has padded, as in the OWL 2 Primer: `" 1 "^^xsd:integer`.

Strictly such a literal has no value, and makes its ontology inconsistent.
"""

import warnings
from collections.abc import Iterable

from rdfrr_store.errors import RdfrrWarning
from rdfrr_store.logic.terms import Quad, Term, is_typed, literal, literal_parts
from rdfrr_store.logic.vocabulary import OWL
from rdfrr_store.ontology.class_expressions import COUNTS, FACETS
from rdfrr_store.values.datatypes import is_ill_typed, value_of

MAY_BE_PADDED = frozenset((*COUNTS, *FACETS, OWL.hasSelf, OWL.targetValue))


def without_padding(quads: list[Quad], source: str) -> list[Quad]:
    """For quads that are about to be written."""
    values = [quad[2] for quad in quads if quad[1] in MAY_BE_PADDED]
    if not (values and (bare := unpadded(values, source))):
        return quads
    return [(s, p, bare.get(o, o) if p in MAY_BE_PADDED else o, graph) for s, p, o, graph in quads]


def unpadded(values: Iterable[Term], source: str) -> dict[Term, Term]:
    """What to read for those that have a value only without the white space around them."""
    found = {}
    for term in set(filter(is_typed, values)):
        text, datatype, _ = literal_parts(term)
        if is_ill_typed(term) and value_of(bare := literal(text.strip(" \t\r\n"), datatype)):
            found[term] = bare
    if found:
        more = f", and {len(found) - 1} more alike" * (len(found) > 1)
        message = f"{source}: an axiom has white space around a value, {min(found)}{more}"
        warnings.warn(f"{message}; it is read without that", RdfrrWarning, stacklevel=1)
    return found
