"""OWL's data ranges as conditions on a value."""

from rdfrr_store.logic.terms import Term, is_blank, literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, XSD
from rdfrr_store.rules.builder import Item, RuleBuilder
from rdfrr_store.rules.builtin_modes import Body
from rdfrr_store.rules.builtins.signatures import FUNC, PRED, text
from rdfrr_store.rules.rif.builtins.catalog import BY_IRI
from rdfrr_store.rules.rif.builtins.lists import MAKE
from rdfrr_store.rules.rif.builtins.types import IN_DATATYPE, KNOWN_DATATYPES
from rdfrr_store.rules.swrl.atoms import Nodes
from rdfrr_store.rules.swrl.builtins import COMPARISONS, MEMBER, SYMBOLS
from rdfrr_store.values.facets import BOUNDS, LENGTHS

_BY_SYMBOL = {symbol: COMPARISONS[name] for name, symbol in SYMBOLS.items()}


def is_data_range(node: Term, nodes: Nodes) -> bool:
    types = nodes.describe(node).get(RDF.type, ())
    is_declared = RDFS.Datatype in types or OWL.DataRange in types
    is_restricted = OWL.onDatatype in nodes.describe(node)
    return is_declared or is_restricted or node in KNOWN_DATATYPES or node in XSD


def require_in_range(node: Term, value: Term, body: Body, nodes: Nodes) -> None:
    builder = body.builder
    with nodes.inside(node):
        if node in KNOWN_DATATYPES:
            body.call(IN_DATATYPE, value, node)
        elif base := nodes.optional(node, OWL.onDatatype):
            require_in_range(base, value, body, nodes)
            for restriction in nodes.members(nodes.one(node, OWL.withRestrictions)):
                _require_facet(restriction, base, value, body, nodes)
        elif listed := nodes.optional(node, OWL.oneOf):
            values = builder.variable()
            body.call(MAKE, *nodes.members(listed), values)
            body.call(MEMBER, values, value)
        elif listed := nodes.optional(node, OWL.intersectionOf):
            for part in nodes.members(listed):
                require_in_range(part, value, body, nodes)
        elif listed := nodes.optional(node, OWL.unionOf):
            either = builder.helper("union", [value])
            for part in nodes.members(listed):
                builder.define(either, _tests(part, value, builder, nodes))
            body.filters.append(either)
            body.call(IN_DATATYPE, value, RDFS.Literal)
        elif other := nodes.optional(node, OWL.datatypeComplementOf):
            body.filters.append(builder.negation(_tests(other, value, builder, nodes), [value]))
            body.call(IN_DATATYPE, value, RDFS.Literal)
        elif definition := nodes.optional(node, OWL.equivalentClass):
            require_in_range(definition, value, body, nodes)
        else:
            what = "an anonymous data range" if is_blank(node) else f"the datatype {node}"
            raise nodes.error(f"the values of {what} are not known")


def _tests(node: Term, value: Term, builder: RuleBuilder, nodes: Nodes) -> list[Item]:
    body = Body(builder)
    require_in_range(node, value, body, nodes)
    return body.items(given=[value])


def _require_facet(restriction: Term, base: Term, value: Term, body: Body, nodes: Nodes) -> None:
    facets = [each for each in nodes.describe(restriction) if each != RDF.type]
    if not facets:
        raise nodes.error("a restriction of a datatype has no facet")
    for facet in facets:
        limit = nodes.one(restriction, facet)
        if facet in BOUNDS:
            body.call(_BY_SYMBOL[BOUNDS[facet]], value, limit)
        elif facet in LENGTHS and base not in (XSD.hexBinary, XSD.base64Binary):
            length = body.builder.variable()
            body.call(BY_IRI[FUNC["string-length"]], value, length)
            body.call(_BY_SYMBOL[LENGTHS[facet]], length, limit)
        elif facet == XSD.pattern and _has_text(base) and text(limit) is not None:
            body.call(BY_IRI[PRED.matches], value, literal(f"^({text(limit)})$"))
        elif facet == RDF.langRange:
            body.call(BY_IRI[PRED["matches-language-range"]], value, limit)
        else:
            raise nodes.error(f"the facet {facet} of {base} is not supported")


def _has_text(datatype: Term) -> bool:
    return datatype == RDF.PlainLiteral or text(literal("a", datatype)) is not None
