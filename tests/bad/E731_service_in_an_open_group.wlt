# Exits still vary by service in the open age group of a service table.
wlt 1

population staff {
  ages = 30..32+
  advances = service
  decrements = quit
}

decrement quit {
  probability = cases {
    service 0..9: 10%
    service 10+: 5%
  }
}

table t: multiple_decrement {
  population = staff
}
