"""Names, units and scenarios: from a syntax tree to one graph per scenario."""
