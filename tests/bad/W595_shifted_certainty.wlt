# Everyone retires at 65, half a year later.
wlt 1
let at_65 = cases {
  age 65: 100%
  otherwise: 0%
}
decrement retirement { probability = at_65 |> shift(0.5, age) }
