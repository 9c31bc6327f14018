# Ages that label groups by their first year.
wlt 1
data census { file = "data/group_starts.csv" }
table t: measures { people = census.population |> split_ages(even) }
