"""The mathematics: pure functions on NumPy arrays, with age on the last axis unless told."""
