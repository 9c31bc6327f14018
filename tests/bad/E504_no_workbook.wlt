# A sheet that cannot be chosen.
wlt 1
data d {
  file = "data/no_workbook.csv"
  sheet = "2019"
}
