"""The entailment `shiq`: the tableau on a graph of the store, beside the rule engine."""
