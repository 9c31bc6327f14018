# A template that uses a name which does not exist.
wlt 1

report paper {
  template = "misspelt.txt.j2"
}
