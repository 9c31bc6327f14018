# A rename, `rows` or `axes` that names no column of the file.
wlt 1
data d {
  file = "data/no_such_column.csv"
  rows = [regoin North]
}
