"""Finds the table in a text file or a sheet by general rules, which each format refines."""
