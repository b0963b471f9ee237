"""Notation3 rules."""
