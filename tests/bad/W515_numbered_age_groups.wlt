# Numbers under a heading for age groups, which may be codes and no ages.
wlt 1
data d { file = "data/numbered_age_groups.csv" }
