"""Rule sets, in and out."""

from collections.abc import Mapping
from dataclasses import replace

from rdfrr_store.errors import OptionError, ParseError
from rdfrr_store.logic.terms import Quad
from rdfrr_store.storage.prefixes import STANDARD
from rdfrr_store.storage.source import TriplePattern
from rdfrr_store.store.graphs import GraphName, reasoner_of, scope_of
from rdfrr_store.store.knowledge import KnowledgeBase
from rdfrr_store.store.languages import is_swrl_text, rule_set
from rdfrr_store.store.rule_terms import terms_of, with_likely_cause
from rdfrr_store.syntax.text import FilePath


def add_rules(
    knowledge: KnowledgeBase,
    source: FilePath | None,
    data: str | bytes | None,
    format: str | None,
    name: str | None,
    imports: Mapping[str, FilePath] | None,
    policy: bool,
    encoding: str | None,
) -> str:
    prefixes = STANDARD | knowledge.namespaces()
    rules = rule_set(source, data, format, name, imports or {}, prefixes, encoding)

    def match(pattern: TriplePattern, most: int | None) -> list[Quad]:
        return knowledge.quads.match(pattern, None, most)

    if is_swrl_text(rules):
        from rdfrr_store.rules.swrl.text import with_names

        with knowledge.reading():
            rules = with_names(rules, match)
    is_named = name is not None or source is None
    try:
        name = knowledge.add_rules(replace(rules, is_policy=bool(policy)), is_named)
    except ParseError as error:
        raise with_likely_cause(error, rules) from None
    knowledge.misspellings.note(terms_of(knowledge.library.read_of(name)), rules.source)
    if rules.format == "swrl":
        from rdfrr_store.rules.swrl.text import warn_of_unknown_names
        from rdfrr_store.store.imports import warn_of_imports

        with knowledge.reading():
            added = knowledge.library.rules([name])
            warn_of_imports(knowledge, added, rules.source)
            if is_swrl_text(rules):
                warn_of_unknown_names(added, knowledge.library.rules(), match, rules.source)
    knowledge.misspellings.tell()
    return name


def show_rules(
    knowledge: KnowledgeBase, name: str | None, format: str | None, graph: GraphName
) -> str:
    from rdfrr_store.rules.writing import ontology_rules, write_rules

    with knowledge.reading():
        if name is None:
            rules = list(ontology_rules(reasoner_of(knowledge, scope_of(graph))))
        else:
            knowledge.library.check_names([name])
            stored = knowledge.library.rule_sets[name]
            if format in (None, stored.format):
                return stored.text
            for clause in knowledge.library.sources_of_clauses([name]):
                raise OptionError(
                    f"{format} cannot hold the clause at {clause.origin}: it has a disjunction "
                    "or a universal variable"
                )
            rules = knowledge.library.rules([name])
        return write_rules(rules, format or "n3", knowledge.namespaces())
