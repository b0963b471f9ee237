"""Resolution proofs: their inferences, their wording and their checker."""
