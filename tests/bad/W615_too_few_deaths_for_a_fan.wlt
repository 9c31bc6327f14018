# A town's deaths vary by chance, which a random walk takes for lasting change.
wlt 1
let lives = 100
let law = 0.0001 * 1.1 ^ age * 0.98 ^ (year - 2000)
decrement death {
  deaths = (lives * law)[year 2000..2020, age 50..89]
  exposure = (lives + 0 * age + 0 * year)[year 2000..2020, age 50..89]
  future = lee_carter(paths = 250)
}
table t: measures {
  m = death
  years = 2030
  ages = 65
}
