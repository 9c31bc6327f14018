# A word that is not one of the choices.
wlt 1
data d { file = "small.csv" }
let x = d.q |> extend_ages(kanisto, fit = 60..62)
