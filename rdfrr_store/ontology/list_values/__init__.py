"""Make lists values in the rules that ask for it. `program` has the steps in order."""
