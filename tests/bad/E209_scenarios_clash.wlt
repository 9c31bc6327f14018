# Scenarios that set the same thing differently are combined.
wlt 1
let growth = 2%
scenario fast { growth = 3% }
scenario slow { growth = 1% }
scenario both = fast + slow
