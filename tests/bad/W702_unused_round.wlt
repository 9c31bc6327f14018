# A survey round that pairs with no other.
wlt 1
let share = cases {
  age 55-59: 80%
  age 60-64: 50%
}
table t: entry_exit {
  of = cases {
    year 2010, 2012, 2015: share
  }
}
