"""Evaluates model graphs."""
