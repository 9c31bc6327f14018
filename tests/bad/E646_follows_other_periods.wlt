# A yearly count that follows the totals of five years
wlt 1

let official = cases {
  year 2025-2029: 1_500
  year 2030-2034: 1_600
}

decrement migration: net_migration {
  count = (300)[year 2024]
  future = follow(official)
}

table outlook: measures {
  migrants = migration
  years = 2030
}
