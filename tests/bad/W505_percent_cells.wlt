# A heading that says `%` over cells that are already shown as percentages.
wlt 1
data d { file = "data/percent_cells.ods" }
