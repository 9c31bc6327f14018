# A wage that grows each year, for a cohort followed in five-year groups.
wlt 1
population people {
  ages = 50..100+ step 5
  decrements = death
}
decrement death { rate = 0.05 }
table cohort: life {
  population = people
  born = 1970
}
table t: measures { pay = sum(cohort.L * 1.02 ^ (year - 2020), over = age) }
