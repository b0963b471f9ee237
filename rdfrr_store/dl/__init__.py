"""Description logic: the tableau on a graph of the store, beside the rule engine."""
