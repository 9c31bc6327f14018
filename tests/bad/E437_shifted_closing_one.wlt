# The 1 that closes a life table is no point on its curve.
wlt 1
data d { file = "data/closing.csv" }
decrement death { probability = d.qx |> shift(0.5, age) }
