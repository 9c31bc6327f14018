"""A language for demographic and workforce assumptions."""
