"""The library of values, a column at a time.

Each function here decides the rows that NumPy can decide exactly, and leaves the others to the
function of the same name on single terms, which says what is right.
"""
