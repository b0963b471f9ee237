"""Data with literals, as Turtle, and ordinary queries on it. Nothing here is inferred."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

PREFIXES = """PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""


def items(count: int = 50_000) -> Iterator[str]:
    for i in range(count):
        yield (
            f':o{i} :price {i * 7919 % 1000003 / 100:.2f}; rdfs:label "item number {i}"@en; :n {i};'
            f' :at "{2000 + i % 25}-03-{1 + i % 28:02}T{i % 24:02}:{i % 59:02}:00Z"^^xsd:dateTime .'
        )


def people(count: int = 20_000) -> Iterator[str]:
    for i in range(count):
        yield f':a{i} a :P; :name "n{i}"; :age {i}; :next :a{i + 1} . :b{i} :label "n{i}"; :ref :a{i} .'


class Question(NamedTuple):
    title: str
    data: str
    """The name of a function here."""
    query: str
    for_peer: str | None = None
    """The same question, where Oxigraph would not finish the query."""


KINDS = [
    Question("A range of numbers", "items", "SELECT ?o { ?o :price ?p FILTER(?p > 100 && ?p < 110) }"),
    Question("A range of dates", "items", 'SELECT ?o { ?o :at ?t FILTER(?t >= "2024-03-27T00:00:00Z"^^xsd:dateTime) }'),
    Question("`REGEX` and `LANG` on labels", "items", 'SELECT ?o { ?o rdfs:label ?l FILTER(REGEX(?l, "r 777", "i") && LANG(?l) = "en") }'),
    Question("The top ten", "items", "SELECT ?o { ?o :price ?p } ORDER BY DESC(?p) LIMIT 10"),
    Question("`SUM` by year", "items", "SELECT ?y (SUM(?p * 2) AS ?s) { ?o :price ?p; :at ?t } GROUP BY (YEAR(?t) AS ?y)"),
    Question("A literal under any predicate", "items", "SELECT ?s ?p { ?s ?p 1234 }"),
    Question("A join by `FILTER(?n = ?m)`", "people", "SELECT ?a ?n ?b ?m { ?a :name ?n . ?b :label ?m FILTER(?n = ?m) }", "SELECT ?a ?n ?b (?n AS ?m) { ?a :name ?n . ?b :label ?n }"),
    Question("A filter on each side of a product", "people", 'SELECT ?a ?n ?b ?m { ?a :name ?n . ?b :label ?m FILTER(?n = "n5" && ?m = "n7") }'),
    Question("A filter before a path", "people", 'SELECT ?a ?n ?b { ?a :name ?n; :next+ ?b FILTER(?n = "n19990") }'),
    Question("`NOT EXISTS` a greater one", "people", "SELECT ?a { ?a :age ?x FILTER NOT EXISTS { ?b :age ?y FILTER(?y > ?x) } }"),
    Question("`LIMIT` of a product", "people", "SELECT * { ?a :name ?n . ?b :label ?m } LIMIT 5"),
    Question("`LIMIT` of a path", "people", "SELECT * { ?a :next+ ?b } LIMIT 5", "SELECT * { ?a :next ?b } LIMIT 5"),
]  # fmt: skip

_WORDS = "oak steel linen copper glass walnut wool slate".split()  # noqa: SIM905
_GOODS = "lamp chair kettle shelf rug clock vase stool".split()  # noqa: SIM905
_COUNTRIES = "DE FR JP BR US IN KE NO".split()  # noqa: SIM905


def shop(products: int = 12_000) -> Iterator[str]:
    """With its customers, orders and reviews, about 42 triples for each product."""
    random, customers = Random(0), products // 2
    pick, below = random.choice, random.randrange

    def day() -> str:
        return f"{2021 + below(4)}-{1 + below(12):02}-{1 + below(28):02}"

    for i in range(products):
        discount = f"; :discount 0.{5 * (1 + below(9)):02}" * (below(5) == 0)
        yield (
            f':product{i} a :Product; rdfs:label "{pick(_WORDS)} {pick(_GOODS)} {i}"@en;'
            f" :category :category{below(40)}; :price {(100 + below(50_000)) / 100:.2f};"
            f" :stock {below(200)}{discount} ."
        )
    for i in range(customers):
        email = f'; :email "c{i}@example.org"' * (below(3) > 0)
        yield f':customer{i} a :Customer; :name "customer {i}"; :country "{pick(_COUNTRIES)}"{email} .'
    for i in range(4 * products):
        shipped = f'; :shipped "{day()}"^^xsd:date' * (below(10) > 0)
        yield (
            f":order{i} a :Order; :customer :customer{below(customers)}; :product :product{below(products)};"
            f' :quantity {1 + below(5)}; :placed "{day()}T{below(24):02}:{below(60):02}:00Z"^^xsd:dateTime{shipped} .'
        )
    for i in range(5 * products // 2):
        text = f'; :text "{pick(["good", "poor", "fine"])} {pick(_WORDS)}"@{pick(["en", "de"])}'
        yield (
            f":review{i} a :Review; :about :product{below(products)}; :by :customer{below(customers)};"
            f" :rating {1 + below(5)}{text * (below(2) == 0)} ."
        )


# Each ORDER BY leaves no ties, so that the rows can be compared in their order.
SHOP = {
    "a page of a category": """SELECT ?p ?label ?price ?discount { ?p :category :category7; rdfs:label ?label; :price ?price
        OPTIONAL { ?p :discount ?discount } FILTER(?price < 250) } ORDER BY ?price ?label LIMIT 20 OFFSET 20""",
    "a search in stock": """SELECT ?p ?label { ?p rdfs:label ?label; :stock ?stock
        FILTER(CONTAINS(LCASE(?label), "walnut lamp") && ?stock > 0) } ORDER BY ?label""",
    "a customer's orders": """SELECT ?o ?placed ?label (?quantity * ?price AS ?total) ?shipped {
        ?o :customer :customer7; :placed ?placed; :quantity ?quantity; :product ?p . ?p rdfs:label ?label; :price ?price
        OPTIONAL { ?o :shipped ?shipped } } ORDER BY DESC(?placed) ?label""",
    "orders not shipped": """SELECT ?o ?name ?email { ?o :placed ?placed; :customer ?c . ?c :name ?name OPTIONAL { ?c :email ?email }
        FILTER(?placed < "2021-07-01T00:00:00Z"^^xsd:dateTime) FILTER NOT EXISTS { ?o :shipped ?shipped } }""",
    "revenue by month": """SELECT ?year ?month (SUM(?quantity * ?price) AS ?revenue) { ?o :placed ?placed; :quantity ?quantity; :product ?p .
        ?p :price ?price } GROUP BY (YEAR(?placed) AS ?year) (MONTH(?placed) AS ?month) ORDER BY ?year ?month""",
    "buyers by country": """SELECT ?country (COUNT(DISTINCT ?c) AS ?buyers) (MAX(?quantity) AS ?most) { ?o :customer ?c; :quantity ?quantity .
        ?c :country ?country FILTER(?country IN ("DE", "FR", "NO")) } GROUP BY ?country""",
    "the best rated": """SELECT ?label (AVG(?rating) AS ?mean) (COUNT(*) AS ?n) { ?r :about ?p; :rating ?rating . ?p rdfs:label ?label }
        GROUP BY ?label HAVING(COUNT(*) >= 4) ORDER BY DESC(?mean) ?label LIMIT 10""",
    "the price after discount": """SELECT ?p ?net { ?p :price ?price OPTIONAL { ?p :discount ?discount }
        BIND(?price * (1 - COALESCE(?discount, 0)) AS ?net) FILTER(?net >= 100 && ?net < 120) }""",
    "poor reviews in English": """SELECT ?r ?label ?text { ?r :rating ?rating; :about ?p . ?p :category :category3; rdfs:label ?label
        OPTIONAL { ?r :text ?text FILTER(LANGMATCHES(LANG(?text), "en")) } FILTER(?rating <= 2) }""",
    "dearer than their category": """SELECT ?category (COUNT(*) AS ?n) { { SELECT ?category (AVG(?each) AS ?mean) { ?q :category ?category; :price ?each }
        GROUP BY ?category } ?p :category ?category; :price ?price FILTER(?price - ?mean > 125) } GROUP BY ?category""",
}


def _moment(i: int) -> str:
    return f"{2000 + i % 25}-{1 + i % 12:02}-{1 + i % 28:02}T{i % 24:02}:{i % 59:02}:{i % 53:02}"


_LITERALS = {
    "dateTime": lambda i: f'"{_moment(i)}Z"^^xsd:dateTime',
    "decimal": lambda i: f"{i * 7919 % 1000003 / 100:.2f}",
    "offset": lambda i: f'"{_moment(i)}.000+00:00"^^xsd:dateTime',
    "date": lambda i: f'"{_moment(i)[:10]}+02:00"^^xsd:date',
    "time": lambda i: f'"{_moment(i)[11:]}"^^xsd:time',
    "duration": lambda i: f'"PT{i // 120}H{i % 120}M"^^xsd:duration',
    "gYear": lambda i: f'"{1000 + i % 1021}"^^xsd:gYear',
    "double": lambda i: f'"{i / 7}"^^xsd:double',
    "exponent": lambda i: f"{i / 7:E}",
    "float": lambda i: f'"{i / 277:.6f}"^^xsd:float',
    "int": lambda i: f'"{i}"^^xsd:int',
    "long": lambda i: f'"{i * 1000003}"^^xsd:long',
}
LOADED = {
    "dateTime": "`xsd:dateTime`",
    "decimal": "decimals",
    "offset": "`xsd:dateTime` with `.000+00:00`",
    "mixed": "twelve kinds of value",
}


def literals(kind: str, count: int = 50_000) -> Iterator[str]:
    kinds = list(_LITERALS) if kind == "mixed" else [kind]
    for i in range(count):
        name = kinds[i % len(kinds)]
        yield f":o{i} :{name} {_LITERALS[name](i)} ."


class Load(NamedTuple):
    kind: str
    syntax: str
    is_on_disk: bool

    @property
    def title(self) -> str:
        place = "on disk" if self.is_on_disk else "in memory"
        return f"Loading {LOADED[self.kind]}, {self.syntax}, {place}"


LOADS = [
    *(Load(kind, syntax, False) for kind in LOADED for syntax in ("N-Triples", "Turtle")),
    *(Load("mixed", syntax, False) for syntax in ("N-Quads", "TriG")),
    *(
        Load(kind, syntax, True)
        for kind in ("dateTime", "decimal", "mixed")
        for syntax in ("N-Triples", "Turtle")
    ),
]
