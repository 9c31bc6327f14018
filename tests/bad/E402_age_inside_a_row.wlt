# An abridged table has no life expectancy between the first ages of its rows.
wlt 1
population people {
  ages = 60..70+ step 5
  decrements = death
}
decrement death { rate = 0.05 }
table abridged: life { population = people }
table t: measures { e62 = abridged.e[age 62] }
