# Service is counted in groups, and must go up by one.
wlt 1

population staff {
  ages = 30..32
  count = cases {
    age 30, service 0-4: 100
    otherwise: 0
  }
  advances = service
}

table t: workforce {
  population = staff
  years = 2025..2027
  measures = count
}
