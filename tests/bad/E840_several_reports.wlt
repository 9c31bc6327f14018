# A spec with several reports, and none chosen.
wlt 1

report paper {
  decimals = 1
}

report appendix {
  decimals = 3
}
