"""GRAPH, over one graph or very many. Start with `named`."""
