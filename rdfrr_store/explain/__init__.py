"""Why a triple holds, why it does not, and whether a proof of it is right."""

PROOF_FORMATS = ("text", "turtle", "json", "dot", "svg")
