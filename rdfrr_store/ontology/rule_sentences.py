"""What each built-in rule means, in words. Proofs, why-not and plans all speak from this table."""

import re
from collections.abc import Set
from typing import NamedTuple

# name | what the rule is about | what one use of it says, once for each form of the rule.
# A letter in braces is a variable of the rule in `explain/w3c_rules.py`.
_TABLE = """
RDF axiom    | RDF's own terms | RDF says so of its own terms
RDFS axiom   | RDFS's own terms | RDFS says so of its own terms
rdfD2        | predicates | {p} is used as a predicate
rdfs1        | built-in datatypes | it is a built-in datatype
rdfs2        | domains | whatever has {p} is in {c}
rdfs3        | ranges | every value of {p} is in {c}
rdfs4a       | resources | every subject is a resource
rdfs4b       | resources | every object is a resource
rdfs5        | chains of subproperties | a subproperty of a subproperty, by way of {q}
rdfs6        | properties | every property is a subproperty of itself
rdfs7        | subproperties | {p} is a subproperty of {q} | {p} is a subproperty of rdfs:member
rdfs8        | classes | every class is a subclass of rdfs:Resource
rdfs9        | subclasses | {c} is a subclass of {d}
rdfs10       | classes | every class is a subclass of itself
rdfs11       | chains of subclasses | a subclass of a subclass, by way of {d}
rdfs12       | containers | {p} gives a member of a container
rdfs13       | datatypes | the members of a datatype are literals
eq-ref       | equality | everything is the same as itself
eq-sym       | equality | owl:sameAs holds both ways
eq-trans     | chains of equalities | both are the same as the value {w} | both are the same as {y}
eq-rep-s     | equal subjects | {x} is the same as {z}
eq-rep-p     | equal predicates | {p} is the same as {q}
eq-rep-o     | equal objects | {y} is the same as {z}
eq-rep       | equal arguments | {z} is another name for one of the arguments
prp-ap       | built-in annotations | it is one of OWL's own annotation properties
prp-dom      | domains | whatever has {p} is in {c} | whatever has owl:sameAs is in {c}
prp-rng      | ranges | every value of {p} is in {c} | every value of owl:sameAs is in {c}
prp-fp       | functional properties | nothing has more than one value of {p}
prp-ifp      | inverse functional properties | no two things share a value of {p}
prp-symp     | symmetric properties | {p} holds both ways
prp-trp      | transitive properties | {p} is transitive
prp-rfl      | reflexive properties | {p} relates every individual to itself
prp-spo1     | subproperties | {p} is a subproperty of {q}
prp-spo2     | property chains | the chain of properties {l} implies {p}
prp-inv1     | inverse properties | {q} is the inverse of {p}
prp-inv2     | inverse properties | {p} is the inverse of {q}
prp-key      | keys | members of {c} that agree on {l} are the same
cls-thing    | OWL's own terms | owl:Thing is the class of everything
cls-nothing1 | OWL's own terms | owl:Nothing is the empty class
cls-int1     | intersections | whatever is in every part of {c} is in the whole
cls-svf1     | owl:someValuesFrom | one value of {p} in {c} is enough
cls-svf2     | owl:someValuesFrom | any one value of {p} is enough
cls-avf      | owl:allValuesFrom | {x} has values of {p} only in {c}
cls-hv1      | owl:hasValue | every member of {r} has that value
cls-hv2      | owl:hasValue | having {y} as a value of {p} is enough
cls-maxc2    | at most one value | {x} has at most one value of {p}
cls-maxqc3   | at most one value | {x} has at most one value of {p} in {c}
cls-maxqc4   | at most one value | {x} has at most one value of {p}
cls-min1     | at least one value | any one value of {p} is enough
cls-minq1    | at least one value | one value of {p} in {c} is enough
cls-oo       | enumerations | it is listed as a member of {c}
cls-self1    | owl:hasSelf | {p} relates every member of {r} to itself
cls-self2    | owl:hasSelf | being related to itself by {p} is enough
cax-sco      | subclasses | {c} is a subclass of {d}
dt-type1     | built-in datatypes | it is a built-in datatype
dt-type2     | the values of datatypes | {d} has this value
dt-eq        | equal values | the two literals have the same value
dt-facet     | restricted datatypes | the value is in {d}, and within every limit
scm-cls      | classes | every class includes itself, and lies between owl:Nothing and owl:Thing
scm-sco      | chains of subclasses | a subclass of a subclass, by way of {d}
scm-eqc1     | equivalent classes | {c} is equivalent to {d}
scm-eqc2     | equivalent classes | each is a subclass of the other
scm-op       | properties | every property is a subproperty of itself
scm-dp       | properties | every property is a subproperty of itself
scm-spo      | chains of subproperties | a subproperty of a subproperty, by way of {q}
scm-eqp1     | equivalent properties | {p} is equivalent to {q}
scm-eqp2     | equivalent properties | each is a subproperty of the other
scm-dom1     | wider domains | the domain {c} is a subclass of {d}
scm-dom2     | inherited domains | {p} inherits the domain of {q}
scm-rng1     | wider ranges | the range {c} is a subclass of {d}
scm-rng2     | inherited ranges | {p} inherits the range of {q}
scm-hv       | comparing restrictions | the value is the same, and {p} is a subproperty of {q}
scm-svf1     | comparing restrictions | the property is the same, and {c} is a subclass of {d}
scm-svf2     | comparing restrictions | the class is the same, and {p} is a subproperty of {q}
scm-avf1     | comparing restrictions | the property is the same, and {c} is a subclass of {d}
scm-avf2     | comparing restrictions | the class is the same, and {p} is a subproperty of {q}
scm-int      | intersections | an intersection is a subclass of each of its parts
scm-uni      | unions | each part of a union is a subclass of the union
"""
# These stand in no step of a proof by rules, but resolution, why-not and plans name them.
_WITHOUT_A_STEP = """
scm          | the hierarchies of classes and properties
scm-dom      | wider and inherited domains
scm-rng      | wider and inherited ranges
rdfs12, rdfs7 | containers
list         | lists
lists        | lists
eq-diff1     | different individuals
eq-diff2     | different individuals
eq-diff3     | different individuals
prp-irp      | irreflexive properties
prp-asyp     | asymmetric properties
prp-pdw      | disjoint properties
prp-adp      | disjoint properties
prp-npa1     | denied triples
prp-npa2     | denied triples
cls-nothing2 | the empty class
cls-com      | complements
cls-maxc1    | forbidden values
cls-maxqc1   | forbidden values
cls-maxqc2   | forbidden values
cax-dw       | disjoint classes
cax-adc      | disjoint classes
dt-diff      | different values
dt-not-type  | the values of datatypes
"""


class Meaning(NamedTuple):
    topic: str
    sentences: tuple[str, ...]

    def sentence(self, known: Set[str]) -> str | None:
        """The first one that needs only these variables."""
        return next((each for each in self.sentences if known >= variables_in(each)), None)


def variables_in(sentence: str) -> set[str]:
    return set(re.findall(r"{(\w+)}", sentence))


def _meanings(table: str) -> dict[str, Meaning]:
    rows = (map(str.strip, line.split("|")) for line in table.splitlines() if line)
    return {name: Meaning(topic, tuple(sentences)) for name, topic, *sentences in rows}


MEANINGS = _meanings(_TABLE + _WITHOUT_A_STEP)
