# Counts at every fifth age, which are likely those of five-year groups.
wlt 1
data census { file = "data/group_starts.csv" }
table t: measures { people = census.population |> interpolate(age) }
