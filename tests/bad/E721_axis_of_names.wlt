# Arithmetic on an axis whose labels are names.
wlt 1
data rates {
  file = "two_regions.csv"
  axes = region
}
let loading = 1 + region / 10
