"""What changed, what it did, and where a figure comes from."""
