"""Bounds far above real use. Input past one is refused at once, before any work is done."""

SPEC_BYTES = 2_000_000
INCLUDED_FILES = 100
NESTING = 100  # brackets within brackets
DEPTH = 400  # operations and names that one value rests on, one within another
SYNTAX_ERRORS = 20  # reported per file
SCENARIOS = 1_000
LIST_ITEMS = 10_000
CELLS = 200_000_000  # in one value or one table
LAID_OUT_CELLS = 8_000_000  # of one table in text, a page or a workbook; CSV and JSON have no limit
DATA_BYTES = 8_000_000_000  # of one data file, unpacked

OLDEST_AGE = 130
FIRST_YEAR = 1500
LAST_YEAR = 2500
