# An output file that would replace the data that it was made from.
# wltlang run E845_output_replaces_input.wlt --out inputs
wlt 1

data counted {
  file = "inputs/people.csv"
}

table people: measures {
  number = counted.count
}
