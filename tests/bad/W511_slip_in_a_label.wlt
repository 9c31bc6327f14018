# A label that is one slip away from another.
wlt 1
data d { file = "data/slip_in_a_label.csv" }
