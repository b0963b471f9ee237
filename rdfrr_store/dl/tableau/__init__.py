"""A tableau for SHIQ, and the reading of OWL into it. It knows nothing of the store."""
