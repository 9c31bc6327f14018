# A file for one region is used for all of them.
wlt 1
data work { file = "one_region.csv" }
data people { file = "two_regions.csv" }
table t: measures { workers = people * work }
