"""Tables as a reader sees them, and as tidy rows for other programs."""
