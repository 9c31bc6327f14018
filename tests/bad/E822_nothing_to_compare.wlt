# What is compared has no cell in common.
wlt 1

population p {
  ages = 60..62
  decrements = death
}

decrement death {
  probability = 1%
}

table t: life {
  population = p
}

scenario older {
  p.ages = 70..72
}

table gap: comparison {
  of = t
}
