"""Evaluates random nodes path by path, and summarises them."""
