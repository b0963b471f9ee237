"""Asserted quads in Oxigraph, the catalog in SQLite, and endpoints as a second source."""
