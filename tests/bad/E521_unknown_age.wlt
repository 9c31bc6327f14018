# An age that is no whole year or group.
wlt 1
data d { file = "data/unknown_age.csv" }
