"""Every model of some clauses, by trying every set of atoms. It shares no code with the product.

A clause is a pair of lists of triples of words. A word with a capital is a variable.
"""

from itertools import product

import numpy as np


def text(clause):
    left, right = (", ".join(map(" ".join, side)) for side in clause)
    return f"{left} -> {right} ."


def instances(clause, domain):
    names = sorted({word for side in clause for atom in side for word in atom if word[0].isupper()})
    for values in product(domain, repeat=len(names)):
        value = dict(zip(names, values, strict=True))
        yield [[tuple(value.get(word, word) for word in atom) for atom in side] for side in clause]


def is_true(clause, domain, true):
    return all(
        not true.issuperset(left) or not true.isdisjoint(right)
        for left, right in instances(clause, domain)
    )


class Models:
    """Each is an integer, with a bit for each atom that is true in it."""

    def __init__(self, clauses, domain, atoms):
        self.domain = domain
        self.bit = {atom: 1 << place for place, atom in enumerate(atoms)}
        self.all = np.arange(1 << len(atoms))
        for clause in clauses:
            self.all = self.all[self.satisfy(clause)]

    def satisfy(self, clause):
        true = np.ones(len(self.all), bool)
        for sides in instances(clause, self.domain):
            left, right = (sum({self.bit[atom] for atom in side}) for side in sides)
            true &= (self.all & left != left) | (self.all & right != 0)
        return true

    def certain(self):
        common = np.bitwise_and.reduce(self.all)
        return {atom for atom, bit in self.bit.items() if common & bit}
