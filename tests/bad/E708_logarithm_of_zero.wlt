# A logarithmic curve whose x starts at 0.
wlt 1
table t: fit_curve {
  of = (2 * age)[age 18..30]
  curve = logarithmic
  origin = 18
}
