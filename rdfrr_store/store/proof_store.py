"""Why, why not, and who said so. What these methods need is imported when they are called."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from rdflib.term import Node

from rdfrr_store.entailment.regime import Regime
from rdfrr_store.entailment.triples import matching
from rdfrr_store.errors import OptionError, unknown
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.sources import rule_set_name, rule_set_source
from rdfrr_store.logic.terms import NULL, Term, Triple, Var, is_absolute_iri, is_literal
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.quads import Scope
from rdfrr_store.store.file_store import FileStore
from rdfrr_store.store.settings import Settings
from rdfrr_store.store.triple_store import GraphName, graph_term
from rdfrr_store.store.trust import checked_level
from rdfrr_store.syntax.nodes import from_node, to_node
from rdfrr_store.syntax.text import FilePath, read_text

if TYPE_CHECKING:
    from rdfrr_store.proof.grounds import Grounds
    from rdfrr_store.proof.proof import Proof
    from rdfrr_store.proof.verify import Verdict
    from rdfrr_store.proof.why import Prover
    from rdfrr_store.proof.why_not import WhyNot

Row = Sequence[Node | None] | Mapping[str, Node | None]


class ProofStore(FileStore):
    def why(
        self, triple: Row, graph: GraphName = None, *, query: Any = None, **options: Any
    ) -> "Proof | None":
        """A proof of a triple, or None if it is not entailed: in one graph, or by default in any.

        With a SELECT as `query`, the first argument is one of its rows, and the proof is of the
        triples that make it one. The options are those of `Graph.query`.
        """
        if query is not None:
            return self._why_row(triple, graph, query, options)
        settings = Settings.of(options, self._knowledge)
        with self._knowledge.reading(settings.limits):
            asked, regime = self._triple(triple), settings.regime(self._knowledge)
            for scope in self._tried_in_turn(graph, settings.within_source):
                if self._holds(asked, scope, regime):
                    return self._proof([asked], self._prover(scope, regime))
        return None

    def why_not(self, triple: Sequence[Node], graph: GraphName = None, **options: Any) -> "WhyNot":
        """The rules that come closest to a triple, and what they lack. Arguments as for `why`."""
        from rdfrr_store.proof.why_not import WhyNot

        knowledge = self._knowledge
        settings = Settings.of(options, knowledge)
        with knowledge.reading(settings.limits):
            asked, regime = self._triple(triple), settings.regime(knowledge)
            scopes = [scope for _, scope in self._scopes(graph, settings.within_source)]
            for scope in scopes:
                if self._holds(asked, scope, regime):
                    return WhyNot(asked, self._prover(scope, regime), holds=True)
            about = (s for s in scopes if knowledge.quads.match((asked[0], None, None), s, 1))
            scope = next(about, scopes[0])
            remedies = list(self._remedies(asked, scope, regime, settings))
            return WhyNot(asked, self._prover(scope, regime), holds=False, remedies=remedies)

    def verify(
        self,
        proof: "Proof | FilePath | None" = None,
        graph: GraphName = None,
        *,
        data: str | None = None,
        **options: Any,
    ) -> "Verdict":
        """Replay a proof against the data and the rules: a `Proof`, or Turtle in a file or `data`.

        It is checked in the graphs that it names, unless `graph` is given.
        """
        from rdfrr_store.proof.proof import Proof
        from rdfrr_store.proof.verify import verdict_on

        if (proof is None) == (data is None):
            raise OptionError("give a proof or the path of one, or else its Turtle as data=")
        if isinstance(proof, Proof):
            data, proof = proof.serialize("turtle"), None
        knowledge = self._knowledge
        settings = Settings.of(options, knowledge)
        text = data or "" if proof is None else read_text(proof)
        with knowledge.reading(settings.limits):
            regime = settings.regime(knowledge)

            def grounds(stated: Scope) -> "list[Grounds]":
                scopes = [stated if graph is None else self._scopes(graph)[0][1]]
                if settings.within_source:
                    apart = self._scopes(None)
                    scopes = [
                        one for name, one in apart if scopes[0] is None or name in scopes[0]
                    ] or scopes
                return [knowledge.grounds(scope, regime) for scope in scopes]

            return verdict_on(text, str(proof or "proof"), grounds, knowledge.namespaces())

    def set_trust(self, source: GraphName, level: float | None) -> None:
        """Store how far a source is trusted, from 0 to 1. None takes the stored level away.

        A source is a graph, its IRI, None for the default graph, or the name of a rule set.
        """
        checked = None if level is None else checked_level(level, "trust")
        self._knowledge.set_trust(self._source(source), checked)

    def trust(self, source: GraphName) -> float:
        """The level that was set, or else the lowest that a policy gives, or else 1."""
        with self._knowledge.reading():
            return self._knowledge.trust_levels().get(self._source(source), 1.0)

    def sources(self) -> dict[Node | str, float]:
        """Each graph, and the name of each rule set, with its trust; the least trusted first."""
        with self._knowledge.reading():
            levels = self._knowledge.trust_levels()
        ordered = sorted(levels, key=levels.__getitem__)
        return {rule_set_name(each) or to_node(each, self): levels[each] for each in ordered}

    def _tried_in_turn(self, graph: GraphName, apart: bool) -> Iterator[Scope]:
        """The named graphs are listed only if they are needed: on an endpoint that is slow."""
        if graph is None:
            yield frozenset([DEFAULT_GRAPH])
        yield from (scope for _, scope in self._scopes(graph, apart)[graph is None :])

    def _why_row(
        self, row: Row, graph: GraphName, query: Any, options: dict[str, Any]
    ) -> "Proof | None":
        from rdfrr_store.proof.proof import Proof
        from rdfrr_store.proof.rows import triples_behind

        with self._direct(query, graph, options) as (parsed, context):
            if parsed.form != "SELECT":
                raise OptionError(f"only a SELECT has rows to explain, and this is {parsed.form}")
            support = triples_behind(_row(row, parsed.select.variables), parsed, context)
            if support is None:
                return None
            scopes = [scope for scope, _ in support] or [context.scope]
            provers = {scope: self._prover(scope, context.regime) for scope in set(scopes)}
            read = [prover.grounds.scope for prover in provers.values()]
            merged = None if None in read else frozenset(g for each in read for g in each or ())
            if not all(provers[scope].follows_by_rules(triple) for scope, triple in support):
                triples = [triple for _, triple in support]
                return self._proof(triples, self._prover(merged, context.regime))
            roots, first = [provers[s].step(triple) for s, triple in support], provers[scopes[0]]
            return Proof(roots, merged, first.wording, first.to_node)

    def _remedies(
        self, triple: Triple, scope: Scope, regime: Regime, settings: Settings
    ) -> Iterator[str]:
        if regime != settings.asked and self._holds(triple, scope, settings.asked):
            yield f"it follows if the sources with less trust than {settings.min_trust:g} are heard"
        if not regime.axiomatic and self._holds(triple, scope, replace(regime, axiomatic=True)):
            yield "it says nothing, so it is shown only with the option axiomatic"
        reasoner = self._reasoner(scope, regime)
        if reasoner.completion and (hint := reasoner.completion.hint(reasoner, triple)):
            yield hint
        has_others = scope is not None and self._knowledge.quads.named_graphs()
        if has_others and self._holds(triple, None, regime):
            yield "it follows from the union of all graphs"

    def _holds(self, triple: Triple, scope: Scope, regime: Regime) -> bool:
        return bool(matching(self._reasoner(scope, regime), triple).size)

    def _proof(self, triples: Sequence[Args], prover: "Prover") -> "Proof":
        """Of triples that are entailed: by rules, unless one of them needs more."""
        if all(map(prover.follows_by_rules, triples)):
            return prover.proof(triples)
        if prover.reasoner.regime.entailment == "shiq":
            from rdfrr_store.description.reasons import Explainer
            from rdfrr_store.description.shiq import Shiq

            with cast(Shiq, prover.reasoner.completion).described(prover.reasoner) as description:
                return Explainer(description, prover).proof(triples)
        from rdfrr_store.resolution.prove import proof_by_cases

        return proof_by_cases(triples, prover)

    def _prover(
        self, scope: Scope, regime: Regime, prefixes: Mapping[str, str] | None = None
    ) -> "Prover":
        from rdfrr_store.proof.why import Prover

        reasoner, knowledge = self._reasoner(scope, regime), self._knowledge
        grounds = partial(knowledge.grounds, scope, reasoner.regime)
        to_nodes = partial(to_node, store=self)
        return Prover(reasoner, grounds, prefixes or knowledge.namespaces(), to_nodes)

    def _triple(self, triple: Row) -> Triple:
        if isinstance(triple, str) or not isinstance(triple, Sequence) or len(triple) != 3:
            raise OptionError(f"a triple is three rdflib terms, not {triple!r}")
        subject, predicate, object_ = map(from_node, triple)
        return subject, predicate, self._knowledge.quads.spelled(object_)

    def _source(self, source: GraphName) -> Term:
        names = self._knowledge.library.rule_sets
        if type(source) is str and source in names:
            if names[source].is_policy:
                raise OptionError(f"{source} is a policy: it rates sources, and is not one")
            return rule_set_source(source)
        if type(source) is str and not is_absolute_iri(source):
            raise unknown("rule set", source, list(names))
        term = graph_term(source)
        if is_literal(term):
            raise OptionError(f"a source is a graph or a rule set, not {source!r}")
        return term


def _row(row: Row, variables: Sequence[Var]) -> dict[Var, Term]:
    """A mapping may leave variables out. None is an unbound one."""
    names = {variable.name: variable for variable in variables}
    if isinstance(row, Mapping):
        pairs = [(str(name).lstrip("?$"), node) for name, node in row.items()]
    elif isinstance(row, Sequence) and len(row) == len(names):
        pairs = list(zip(names, row, strict=True))
    else:
        raise OptionError(f"a row has a value for each of {' '.join(variables)}, unlike {row!r}")
    for name in (name for name, _ in pairs if name not in names):
        raise unknown("variable", name, list(names))
    return {names[name]: NULL if node is None else from_node(node) for name, node in pairs}
