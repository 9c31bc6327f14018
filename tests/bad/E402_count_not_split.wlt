# A group's count used for one of its ages.
wlt 1
data g { file = "small_groups.csv" }
let x = headcount[age 62]
assumption headcount { count = g.people }
