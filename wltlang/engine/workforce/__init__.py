"""Follows a population that has several ways in and out."""
