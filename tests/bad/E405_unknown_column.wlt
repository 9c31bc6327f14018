# A column that the file does not have.
wlt 1
data d { file = "small.csv" }
let x = d.qx
let y = d * 2
