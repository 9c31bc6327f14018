# The fit uses ages that the population does not have.
wlt 1
let lives = 100_000
let law = 0.0001 * 1.1 ^ age * 0.98 ^ (year - 2000)
decrement death {
  deaths = (lives * law)[year 2000..2020, age 50..89]
  exposure = (lives + 0 * age + 0 * year)[year 2000..2020, age 50..89]
  future = lee_carter
}
population retired {
  ages = 65..89+
  decrements = death
}
table t: fit {
  population = retired
}
