# A bracket or a text that is never closed.
wlt 1
let x = (1 + 2
title = "Working life
population people {
  ages = 50..109
