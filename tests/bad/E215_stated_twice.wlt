# A series that is stated in two ways.
wlt 1
data d { file = "small.csv" }
decrement death {
  probability = d.q
  rate = d.m
}
