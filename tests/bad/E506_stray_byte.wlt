# A file that mixes two encodings.
wlt 1
data d { file = "data/stray_byte.csv" }
