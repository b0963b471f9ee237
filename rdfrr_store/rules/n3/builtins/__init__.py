"""N3's builtins, one namespace a file."""
