# An axis that cannot be made to advance.
wlt 1
population staff {
  ages = 20..64
  advances = age, service
}
