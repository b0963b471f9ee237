"""OWL's own syntaxes. Each is read into `constructs`, which `triples` maps to RDF."""
