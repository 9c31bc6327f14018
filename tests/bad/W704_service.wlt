# An axis that sounds as if it advanced each year.
wlt 1
data rates {
  file = "service.csv"
  axes = service
}
decrement withdrawal { probability = rates }
population members {
  ages = 30..34
  decrements = withdrawal
  count = cases {
    service 0: 100
    service 1: 0
  }
}
table t: workforce {
  population = members
  years = 2025..2027
}
