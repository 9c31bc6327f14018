"""Futures: what follows the last observed year."""
