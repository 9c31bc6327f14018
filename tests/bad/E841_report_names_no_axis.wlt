# A report that names an axis which its tables lack.
wlt 1

table doubled: measures {
  ages = 60..62
  twice = 2 * age
}

report paper {
  columns = ages
}
