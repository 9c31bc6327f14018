# Formulas that a program wrote, and no spreadsheet has calculated.
wlt 1
data d { file = "data/uncalculated.xlsx" }
