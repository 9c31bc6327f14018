# An equation that does not rest on the input.
wlt 1
let a = 1
let b = 2
solve s {
  vary = a
  between = 0..10
  until = b == 5
}
