"""The four query forms."""

from collections.abc import Mapping

from rdfrr_store.errors import ParseError
from rdfrr_store.limits import meter
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank
from rdfrr_store.logic.vocabulary import TYPE
from rdfrr_store.syntax.sparql.algebra import Bgp, Dataset, Group, Query, Select
from rdfrr_store.syntax.sparql.patterns import PatternParser

_UPDATES = ("INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE")


def parse_query(text: str, prefixes: Mapping[str, str], base: str | None = None) -> Query:
    meter().check_query(len(text))
    return QueryParser(text, "query", prefixes, base).query()


def declared_prefixes(text: str, base: str | None) -> dict[str, str]:
    parser = QueryParser(text, "query", {}, base)
    parser.prologue()
    return parser.declared


def parse_expression(
    text: str, prefixes: Mapping[str, str], label: str
) -> tuple[Term, list[Triple]]:
    """A term, or a blank node with its triples. Those are variables that begin with the label."""
    parser = QueryParser(f"<:> <:> {text}", "the class", prefixes, None)
    try:
        triples = parser.template_triples()
        if parser.kind != "end" or sum(triple[0] == "<:>" for triple in triples) > 1:
            raise parser.expected("the end")
    except ParseError as error:
        error.column = error.column and error.column - len("<:> <:> ") * (error.line == 1)
        raise
    if parser.variables_seen:
        raise ParseError("a variable is no class", "the class")

    def renamed(term: Term) -> Term:
        return Var(f"?_:{label}{term[2:]}") if is_blank(term) else term

    first, *spelling = ((renamed(s), p, renamed(o)) for s, p, o in triples)
    return first[2], spelling


def parse_term(text: str, prefixes: Mapping[str, str]) -> Term:
    """An IRI, a literal or a blank node, as in Turtle."""
    if text == "a" or text.startswith("_:"):
        return TYPE if text == "a" else text
    if text.isidentifier() and text.lower() not in ("true", "false"):
        reason = f'a name needs a prefix, as in :{text}, and a string needs quotes, as in "{text}"'
        raise ParseError(reason, f"the term {text}")
    return QueryParser(text, f"the term {text}", prefixes, None).lone_term()


class QueryParser(PatternParser):
    def lone_term(self) -> Term:
        term = self._data_value()
        if term is None or self.kind != "end":
            raise self.expected("one IRI or literal")
        return term

    def query(self) -> Query:
        self.prologue()
        form = self.text.upper()
        triples: list[Triple] = []
        described: list[Term] = []
        if self.at("SELECT"):
            select, dataset = self.select(with_dataset=True)
        elif self.at("CONSTRUCT"):
            triples, select, dataset = self.construct()
        elif self.accept("ASK"):
            dataset, select = self.dataset("FROM"), self.modifiers(self.where())
        elif self.accept("DESCRIBE"):
            described = [] if self.accept("*") else [self.variable_or_iri()]
            while described and (self.kind == "variable" or self.at_iri()):
                described.append(self.variable_or_iri())
            dataset = self.dataset("FROM")
            select = self.modifiers(self.where() if self.at("WHERE", "{") else Group())
            described = described or list(select.variables)
        elif self.at(*_UPDATES):
            raise self.error("this is an update, not a query: run it with update")
        else:
            raise self.expected("SELECT, ASK, CONSTRUCT or DESCRIBE")
        if self.kind != "end":
            raise self.expected("the end of the query")
        template = tuple((*triple, None) for triple in triples)
        return Query(
            form,
            select,
            dataset,
            template,
            tuple(described),
            self.base,
            self.declared,
            self.mentions(),
        )

    def construct(self) -> tuple[list[Triple], Select, Dataset | None]:
        self.expect("CONSTRUCT")
        if self.at("{"):
            triples, dataset = self._braced_triples(), self.dataset("FROM")
            return triples, self.modifiers(self.where()), dataset
        dataset = self.dataset("FROM")
        self.expect("WHERE")
        triples = self._braced_triples()
        pattern = tuple((_matching(s), p, _matching(o)) for s, p, o in triples)
        return triples, self.modifiers(Group((Bgp(pattern),) if pattern else ())), dataset

    def _braced_triples(self) -> list[Triple]:
        self.expect("{")
        triples = self.template_triples()
        self.expect("}")
        return triples


def _matching(term: Term) -> Term:
    return Var(f"?{term}") if is_blank(term) else term
