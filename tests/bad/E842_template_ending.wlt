# A template whose name does not say its format.
wlt 1

report paper {
  template = "paper.html"
}
