# A value with more cells than the limit.
wlt 1
let x = age * year * cases { district 1..9000: 1 }
