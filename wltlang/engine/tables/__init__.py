"""Evaluates tables."""
