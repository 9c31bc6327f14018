# Values that depend on each other.
wlt 1
let a = b + 1
let b = c * 2
let c = a
