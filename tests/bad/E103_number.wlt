# A number too large to hold.
wlt 1
let x = 1e999
