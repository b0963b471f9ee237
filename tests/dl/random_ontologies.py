"""Random OWL 2 DL, each piece a pair: in Turtle for the store, and in functional syntax for HermiT."""

import random

CLASSES, NAMES, VALUES = [":A", ":B", ":C"], [":a", ":b", ":c"], ["0", "1", "2"]
SIMPLE, DATA = [":r", ":s"], [":d", ":e"]
ROLES = [*SIMPLE, ":t", ":u"]
"""Only the simple ones are counted, and :t never depends on :u, which keeps the chains regular."""
FEATURES = ("roles", "data", "nominals", "keys")
DECLARED = " ".join(
    f"{name} a owl:{kind} ."
    for kind, names in {
        "Class": CLASSES,
        "ObjectProperty": ROLES,
        "DatatypeProperty": DATA,
        "NamedIndividual": NAMES,
    }.items()
    for name in names
)


def integer(text):
    return f'"{text}"^^xsd:integer'


def restriction(on, said):
    return f"[ owl:onProperty {on} ; {said} ]"


def either(one, other):
    """HermiT is wrong on some intersections of data ranges, so it is given only unions."""
    return f"DataUnionOf({one} {other} {one})"


def capital(word):
    return word[0].upper() + word[1:]


class Writer:
    """It uses SHIQ and some of the features, so that those few meet each other often."""

    def __init__(self, seed, classes=CLASSES):
        self.pick, self.classes = random.Random(seed), classes
        self.features = self.pick.sample(FEATURES, self.pick.randint(0, len(FEATURES)))

    def ontology(self, most=12):
        return [self.axiom() for _ in range(self.pick.randint(most // 3, most))]

    def one_of(self, plain, **by_feature):
        more = (each for feature in self.features for each in by_feature.get(feature, ()))
        return self.pick.choice([*plain, *more])

    def role(self, names):
        name = self.pick.choice(names)
        is_inverse = self.pick.random() < 0.3
        return (
            (f"[ owl:inverseOf {name} ]", f"ObjectInverseOf({name})") if is_inverse else (name,) * 2
        )

    def data_range(self, depth):
        pick = self.pick
        kind = pick.choice(["type", "bounds", "bounds", "values", *["not", "both"] * bool(depth)])
        if kind == "type":
            names = "integer decimal boolean string nonNegativeInteger nonPositiveInteger"
            return (f"xsd:{pick.choice(names.split())}",) * 2
        if kind == "values":
            listed = " ".join(map(integer, pick.sample(VALUES, pick.randint(1, 2))))
            return f"[ owl:oneOf ({listed}) ]", f"DataOneOf({listed})"
        if kind == "bounds":
            base = pick.choice(["xsd:integer", "xsd:integer", "xsd:decimal"])
            facets = [
                f"xsd:{end}{pick.choice(['In', 'Ex'])}clusive {integer(pick.choice(values))}"
                for end, values in pick.sample([("min", "01"), ("max", "12")], pick.randint(1, 2))
            ]
            listed = " ".join(f"[ {each} ]" for each in facets)
            return (
                f"[ owl:onDatatype {base} ; owl:withRestrictions ({listed}) ]",
                f"DatatypeRestriction({base} {' '.join(facets)})",
            )
        (one, first), (other, second) = self.data_range(depth - 1), self.data_range(depth - 1)
        if kind == "not":
            return f"[ owl:datatypeComplementOf {one} ]", f"DataComplementOf({first})"
        if pick.random() < 0.5:
            return f"[ owl:unionOf ({one} {other}) ]", either(first, second)
        neither = either(f"DataComplementOf({first})", f"DataComplementOf({second})")
        return f"[ owl:intersectionOf ({one} {other}) ]", f"DataComplementOf({neither})"

    def concept(self, depth):
        pick, name, value = self.pick, self.pick.choice(NAMES), integer(self.pick.choice(VALUES))
        kind = self.one_of(
            ["name"] * 3 + ["not", "both", "both", "on", "on", "on", "on"] * bool(depth),
            roles=["self"] * pick.randint(0, 1),
            data=["on data", "on data", "value"] * bool(depth),
            nominals=["one of", "individual"][: 1 + bool(depth)],
        )
        match kind:
            case "name":
                return (pick.choice([*self.classes * 3, "owl:Thing"]),) * 2
            case "self":
                on, role = self.role(SIMPLE)
                return restriction(on, "owl:hasSelf true"), f"ObjectHasSelf({role})"
            case "one of":
                listed = " ".join(pick.sample(NAMES, pick.randint(1, 2)))
                return f"[ owl:oneOf ({listed}) ]", f"ObjectOneOf({listed})"
            case "individual":
                on, role = self.role(ROLES)
                return restriction(on, f"owl:hasValue {name}"), f"ObjectHasValue({role} {name})"
            case "value":
                on = pick.choice(DATA)
                return restriction(on, f"owl:hasValue {value}"), f"DataHasValue({on} {value})"
            case "on data":
                return self.restriction("Data", self.data_range(1))
            case "on":
                return self.restriction("Object", self.concept(depth - 1))
        (one, first), (other, second) = self.concept(depth - 1), self.concept(depth - 1)
        if kind == "not":
            return f"[ owl:complementOf {one} ]", f"ObjectComplementOf({first})"
        word = pick.choice(["intersectionOf", "unionOf"])
        return f"[ owl:{word} ({one} {other}) ]", f"Object{capital(word)}({first} {second} {first})"

    def restriction(self, sort, filler):
        pick, (one, first) = self.pick, filler
        word = pick.choice(["someValuesFrom", "someValuesFrom", "allValuesFrom", None])
        on, role = (
            (pick.choice(DATA),) * 2 if sort == "Data" else self.role(ROLES if word else SIMPLE)
        )
        if word:
            return restriction(on, f"owl:{word} {one}"), f"{sort}{capital(word)}({role} {first})"
        bound, number = pick.choice(["Min", "Max", "Max", "Exact"]), pick.choice([1, 1, 2, 2, 3])
        count = (
            "qualifiedCardinality" if bound == "Exact" else f"{bound.lower()}QualifiedCardinality"
        )
        of = "onDataRange" if sort == "Data" else "onClass"
        return (
            restriction(on, f"owl:{count} {number} ; owl:{of} {one}"),
            f"{sort}{bound}Cardinality({number} {role} {first})",
        )

    def chain(self):
        sup = self.pick.choice(ROLES[2:])
        steps = [self.role(ROLES[: ROLES.index(sup)]) for _ in range(self.pick.choice([2, 2, 3]))]
        if self.pick.random() < 0.5:
            steps[self.pick.choice([0, -1])] = sup, sup
        turtle, functional = (" ".join(each) for each in zip(*steps, strict=True))
        return (
            f"{sup} owl:propertyChainAxiom ({turtle})",
            f"SubObjectPropertyOf(ObjectPropertyChain({functional}) {sup})",
        )

    def axiom(self):
        pick = self.pick
        (one, first), (other, second) = self.concept(pick.choice([0, 1, 2])), self.concept(2)
        cls, simple, any_, data = map(pick.choice, (self.classes, SIMPLE, ROLES, DATA))
        (a, b), (x, y) = pick.choices(NAMES, k=2), pick.sample(NAMES, 2)
        on, role = self.role(ROLES[: max(2, ROLES.index(any_) + 1)])
        (values, data_range), value = self.data_range(1), integer(pick.choice(VALUES))
        objects, datas = pick.sample(SIMPLE, pick.randint(0, 1)), pick.sample(DATA, 1)
        datas = datas[: pick.randint(0, 1)] if objects else datas

        def typed(name, kind):
            return f"{name} a owl:{kind}Property", f"{kind}ObjectProperty({name})"

        said = f"{a} {data} {value}", f"DataPropertyAssertion({data} {a} {value})"
        keyed = f":K{pick.getrandbits(32)}"  # HermiT misses the key of a class expression
        key = (
            f"{one} owl:hasKey ({' '.join(objects + datas)})",
            f"SubClassOf({first} {keyed}) HasKey({keyed} ({' '.join(objects)}) ({' '.join(datas)}))",
        )
        return self.one_of(
            [(f"{one} rdfs:subClassOf {other}", f"SubClassOf({first} {second})")] * 5
            + [
                (
                    f"{cls} owl:equivalentClass {other}",
                    f"SubClassOf({cls} {second}) SubClassOf({second} {cls})",
                )
            ]
            * 2
            + [(f"{a} a {other}", f"ClassAssertion({second} {a})")] * 6
            + [(f"{a} {any_} {b}", f"ObjectPropertyAssertion({any_} {a} {b})")] * 6
            + [(f"{on} rdfs:subPropertyOf {any_}", f"SubObjectPropertyOf({role} {any_})")] * 2
            + [
                (f"{any_} rdfs:range {one}", f"ObjectPropertyRange({any_} {first})"),
                (f"{x} owl:differentFrom {y}", f"DifferentIndividuals({x} {y})"),
                typed(simple, pick.choice(["Functional", "InverseFunctional"])),
                *(typed(each, "Transitive") for each in ROLES[2:]),
            ],
            roles=[
                *(self.chain() for _ in range(5)),
                (f"{any_} rdfs:domain {one}", f"ObjectPropertyDomain({any_} {first})"),
                typed(any_, "Reflexive"),
                typed(simple, pick.choice(["Irreflexive", "Asymmetric"])),
                (":r owl:propertyDisjointWith :s", "DisjointObjectProperties(:r :s)"),
            ],
            data=[
                *[said] * 2,
                (f"{data} rdfs:range {values}", f"DataPropertyRange({data} {data_range})"),
                (f"{data} a owl:FunctionalProperty", f"FunctionalDataProperty({data})"),
                (":d rdfs:subPropertyOf :e", "SubDataPropertyOf(:d :e)"),
                (":d owl:propertyDisjointWith :e", "DisjointDataProperties(:d :e)"),
            ],
            keys=[said, key] * 3,
        )


class HornWriter(Writer):
    """Mostly axioms that leave no choice, which saturation can do alone, and that few contradict."""

    def concept(self, depth):
        kind = self.pick.choice(["name", *["both", "some", "some"] * bool(depth)])
        if kind == "name":
            return (self.pick.choice(self.classes),) * 2
        (one, first), (other, second) = self.concept(depth - 1), self.concept(depth - 1)
        if kind == "both":
            return (
                f"[ owl:intersectionOf ({one} {other}) ]",
                f"ObjectIntersectionOf({first} {second} {first})",
            )
        on, role = self.role(ROLES)
        return restriction(on, f"owl:someValuesFrom {one}"), f"ObjectSomeValuesFrom({role} {first})"

    def axiom(self):
        if self.pick.random() < 0.8:
            return super().axiom()
        cls, (one, first) = (
            self.pick.choice(self.classes),
            self.restriction("Object", self.concept(1)),
        )
        return f"{cls} rdfs:subClassOf {one}", f"SubClassOf({cls} {first})"
