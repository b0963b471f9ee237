"""The languages of general clauses."""
