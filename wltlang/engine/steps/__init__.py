"""Evaluates steps."""
