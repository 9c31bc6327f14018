# A label with no axis.
wlt 1
data d { file = "small.csv" }
let x = d.q[60]
