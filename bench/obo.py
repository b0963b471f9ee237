"""An ontology in the style of the OBO Foundry: many classes, some parts, and definitions."""

import random

HEADER = """@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:partOf a owl:ObjectProperty, owl:TransitiveProperty .
:regulates a owl:ObjectProperty ; owl:propertyChainAxiom (:regulates :partOf) .
:inhibits a owl:ObjectProperty ; rdfs:subPropertyOf :regulates .
:C1 owl:disjointWith :Regulation .
"""
CHILDREN = 6


def parent(number):
    return (number - 1) // CHILDREN


def some(role, number):
    return f"[ a owl:Restriction ; owl:onProperty :{role} ; owl:someValuesFrom :C{number} ]"


def ontology(classes):
    """Four fifths are a tree with more parents and wholes, and the rest regulate the top of that.

    `:R7` is the regulation of `:C7`, and is not told to be below `:R1`, that of its parent.
    """
    pick, lines = random.Random(0), [HEADER]
    for n in range(1, classes * 4 // 5):
        above = [f":C{parent(n)}"]
        above += [f":C{pick.randrange(parent(n) + 1)}"] * (pick.random() < 0.2)
        above += [some("partOf", pick.randrange(parent(n) + 1))] * (pick.random() < 0.3)
        lines.append(
            f':C{n} a owl:Class ; rdfs:label "class {n}" ; rdfs:subClassOf {", ".join(above)} .'
        )
    for n in range(classes // 10):
        for letter, role in (("R", "regulates"), ("I", "inhibits")):
            meaning = f"[ a owl:Class ; owl:intersectionOf (:Regulation {some(role, n)}) ]"
            lines.append(f":{letter}{n} a owl:Class ; owl:equivalentClass {meaning} .")
    return "\n".join(lines)
