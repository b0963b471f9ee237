"""The terms and quads of a store as sorted arrays. A cache: Oxigraph is the store of record."""
