# A name that nothing defines.
wlt 1
data d { file = "small.csv" }
let mortality = d.q
let a = mortallity * 2
let b = d.q |> interpolat(year)
