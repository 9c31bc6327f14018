# A file that is not in the format stated.
wlt 1
data d {
  file = "data/other_format.csv"
  format = hmd
}
