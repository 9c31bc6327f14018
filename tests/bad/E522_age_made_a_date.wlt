# An age group that a spreadsheet turned into a date.
wlt 1
data d { file = "data/age_made_a_date.csv" }
