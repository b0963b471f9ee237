"""What a builtin is, how one is found by its IRI, and those that translations need."""
