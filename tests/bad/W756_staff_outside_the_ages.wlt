# Some of the staff are older than the population's last age.
wlt 1

population staff {
  ages = 30..64
  count = cases {
    age 30..66: 10
    otherwise: 0
  }
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
