# A life table of a population whose people move between states.
wlt 1

transition health {
  probability = cases {
    from healthy, to sick: 10%
    from sick, to healthy: 20%
    otherwise: 0%
  }
}

decrement death {
  rate = cases {
    state healthy: 0.02
    state sick: 0.1
  }
}

population people {
  ages = 60..100+
  decrements = death
  transitions = health
}

table t: life {
  population = people
  ages = 60
}
