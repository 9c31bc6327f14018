"""Stage 7: rows to arrays: stacked, narrowed, without totals, and laid out on axes."""
