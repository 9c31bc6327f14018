# No root in the range.
wlt 1
let a = 1
solve s {
  vary = a
  between = 0..10
  until = 2 * a == 50
}
