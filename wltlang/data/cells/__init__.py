"""Stage 2: rows of cells as text, from delimited text, a sheet or a columnar file."""
