# The groups of a probability are cut before anything says what it is for.
wlt 1
decrement scaled {
  probability = cases { age 60-64: 6% } * (age / 60)
}
decrement death {
  probability = scaled
  per = interval
}
