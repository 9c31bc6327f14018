wlt 1
title = "Working life from a table that no rule can read"

data office {
  file = "data/awkward_table.csv"
  source = "Made-up figures"
  cells = "A4:D14"
  age = "Group"
  sex = "Kind"
  labels = [sex 1] == male,
    [sex 2] == female,
    [age "First half of the fifties"] == 50-54,
    [age "Second half of the fifties"] == 55-59,
    [age "First half of the sixties"] == 60-64,
    [age "Second half of the sixties"] == 65-69,
    [age "The seventies and beyond"] == 70+
  mx = "Deaths"
  unit = mx == "per 10,000", in_work == "per 100"
}

decrement death {
  rate = office.mx
}

population people {
  ages = 50+
  decrements = death
  participation = office.in_work
}

table working: working_life {
  title = "Years of life and of work"
  population = people
  method = sullivan
  measures = q, p, e, ewl
}

# Two cells, read from the file by eye.
expect office.mx[female, age 60] = 62 / 10_000
expect office.in_work[male, age 65] = 30%
