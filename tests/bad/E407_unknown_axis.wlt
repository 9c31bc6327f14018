# An axis that the value does not have.
wlt 1
data d { file = "small.csv" }
let x = d.q[region north]
