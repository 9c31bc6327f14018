"""What `diff` and `explain` print."""
