# A sweep does not say what to vary, or over which values.
wlt 1

let growth = 1%

table sweep: sensitivity {
  of = (1 + growth) ^ 10
  growth = 0%..3%
}
