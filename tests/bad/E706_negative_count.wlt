# More people move away than there are.
wlt 1
population staff {
  ages = 60..62
  count = 100
  decrements = moves
}
decrement moves: net_migration {
  count = cases {
    age 62: -150
    otherwise: 0
  }
}
table t: workforce {
  population = staff
  years = 2020..2022
}
