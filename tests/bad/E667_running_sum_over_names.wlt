# A running sum over labels that have no order.
wlt 1
let pay = cases {
  grade junior: 1
  grade senior: 2
}
table t: measures { so_far = cumulative(pay, over = grade) }
