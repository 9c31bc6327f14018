# A code that its own name contradicts.
wlt 1
data d { file = "data/code_against_name.csv" }
