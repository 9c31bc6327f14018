# An argument too many.
wlt 1
let x = log(2, 10)
