"""SWRL, in its RDF syntax."""
