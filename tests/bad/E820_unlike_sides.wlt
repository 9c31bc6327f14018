# The two sides of a decomposition are not alike.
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

population older {
  ages = 61..62
  decrements = death
}

table u: life {
  population = older
}

table gap: decomposition {
  from = t
  to = u
}
