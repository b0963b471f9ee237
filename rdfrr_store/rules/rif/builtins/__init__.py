"""RIF's builtins, which are XPath's under other names. SWRL's are built on them."""
