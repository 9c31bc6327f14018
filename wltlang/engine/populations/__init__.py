"""Whole populations, projected by the cohort-component method."""
