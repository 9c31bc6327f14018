"""Fits projections to a history, and turns their paths into rates."""
