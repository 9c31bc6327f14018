# A file with no table in it, or no headings.
wlt 1
data d { file = "data/no_headings.csv" }
