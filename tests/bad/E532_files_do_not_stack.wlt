# A file that contradicts its label, or lacks an axis that another has.
wlt 1
data d {
  file = cases {
    female: "data/males.csv"
  }
}
