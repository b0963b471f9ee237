"""Triples that stay on a SPARQL endpoint until a goal demands them."""
