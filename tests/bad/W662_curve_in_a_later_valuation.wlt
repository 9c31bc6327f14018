# An annuity that is bought later is valued on today's spot rates.
wlt 1
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
}
decrement retirement {
  probability = cases {
    age 65: 100%
    otherwise: 0%
  }
  timing = year_start
}
population active {
  ages = 60..65
  decrements = retirement
}
let curve = cases {
  term 1..5: 3%
  term 6+: 4%
}
table annuity: present_value {
  population = lives
  interest = curve
  payment = 1
}
table t: present_value {
  population = active
  interest = curve
  on_exit = annuity.value
}
