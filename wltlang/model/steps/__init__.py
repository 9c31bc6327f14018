"""Steps: what a value is piped through."""
