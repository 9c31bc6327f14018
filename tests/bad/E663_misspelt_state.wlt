# A payment names a state that the population does not have.
wlt 1
transition health {
  rate = cases {
    from well, to ill: 0.3
    from ill, to well: 4
    otherwise: 0
  }
}
decrement death { probability = 0.0001 * 1.09 ^ age |> clip(max = 1) }
population lives {
  ages = 60..110
  decrements = death
  transitions = health
}
table t: present_value {
  population = lives
  interest = 4%
  payment = cases {
    state il: 1
    otherwise: 0
  }
}
