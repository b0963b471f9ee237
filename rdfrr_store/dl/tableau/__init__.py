"""A tableau for OWL 2 DL, and the reading of OWL into it. It knows nothing of the store."""
