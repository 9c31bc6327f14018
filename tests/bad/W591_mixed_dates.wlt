# A sum of figures for different years has no one year to grow from.
wlt 1
let people = cases {
  region north: (100)[year 2010]
  region south: (100)[year 2020]
}
assumption everyone {
  count = sum(people, over = region)
  future = grow(1%)
}
table t: measures {
  x = everyone
  years = 2030
}
