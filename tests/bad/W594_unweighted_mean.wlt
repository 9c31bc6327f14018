# Death rates are averaged over an open group as if all its ages had as many people.
wlt 1
decrement death { rate = (0.0001 * exp(0.08 * age))[age 80..110] |> group_ages(80, 85) }
