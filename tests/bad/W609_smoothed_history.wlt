# A history that was smoothed varies too little to give an interval.
wlt 1
decrement death {
  rate = (0.02 * 0.98 ^ (year - 2000))[year 2000..2020] |> kernel_smooth(year, 2)
  future = lee_carter(paths = 100)
}
table t: measures {
  m = death
  years = 2030
}
