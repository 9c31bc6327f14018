# A straight line does not suit the young.
wlt 1
let lives = 100_000
let law = (0.0001 * 1.1 ^ age + 0.01 * 0.3 ^ age) * 0.98 ^ (year - 2000)
decrement death {
  deaths = (lives * law)[year 2000..2020, age 0..89]
  exposure = (lives + 0 * age + 0 * year)[year 2000..2020, age 0..89]
  future = cbd
}
table t: measures {
  m = death
  years = 2030
  ages = 65
}
