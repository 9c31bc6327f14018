# A name that is defined twice.
wlt 1
let growth = 2%
let growth = 3%
