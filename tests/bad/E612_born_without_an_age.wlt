# A cohort of a value that has years but no ages.
wlt 1
data d { file = "small_deaths.csv" }
table t: measures {
  died = d.deaths[age 60]
  born = 1945
}
