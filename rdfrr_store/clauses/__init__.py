"""RDF RR: resolution over general clauses, on the instances that a goal reaches."""
