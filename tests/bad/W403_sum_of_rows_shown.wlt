# A sum over a table that shows only some of its rows.
wlt 1
population people {
  ages = 65..100
  decrements = death
}
decrement death { probability = 5% }
table t: life {
  population = people
  ages = 65, 70, 80
}
table annuity: measures { value = sum(t.l, over = age) / t.l[age 65] }
