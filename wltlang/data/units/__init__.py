"""Stage 6: numbers as people write them, each scaled once by the unit that the file states."""
