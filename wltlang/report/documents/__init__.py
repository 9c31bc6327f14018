"""Whole reports: text, Markdown, LaTeX, HTML, the workbook, and the folder of `--out`."""
