"""Evaluates futures."""
