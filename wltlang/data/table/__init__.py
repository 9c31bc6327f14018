"""Stage 3: the table among the cells: its header, its rows of data and their sections."""
