"""Documents in and out: syntaxes, archives and encodings."""
