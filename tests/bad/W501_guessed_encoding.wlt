# Labels in a file that is not Unicode.
wlt 1
data d { file = "data/guessed_encoding.csv" }
