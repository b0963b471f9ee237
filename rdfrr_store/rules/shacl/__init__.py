"""The rules of SHACL Advanced Features. Each is spelled in SPARQL's algebra, and translated."""
