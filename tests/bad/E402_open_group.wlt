# A count for an open group, beside single ages that go on.
wlt 1
data census { file = "data/open_group.csv" }
table t: measures { weighted = census.population * age }
