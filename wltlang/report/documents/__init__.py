"""What a whole report adds to its tables: assumptions, the workbook, and the folder of `--out`."""
