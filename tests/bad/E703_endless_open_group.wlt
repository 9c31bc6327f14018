# An open group that nobody leaves.
wlt 1
population staff {
  ages = 60..62+
  decrements = death
}
decrement death {
  probability = 0%
}
table t: multiple_decrement {
  population = staff
}
