# A union of countries that is left out as a total, although it may be a region like the others.
wlt 1
data d { file = "data/own_regions.csv" }
