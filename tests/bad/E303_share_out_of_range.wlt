# A share outside 0% to 100%.
wlt 1
data g { file = "small_groups.csv" }
assumption work { share = g.percent }
