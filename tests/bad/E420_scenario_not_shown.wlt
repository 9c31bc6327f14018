# A table asked for in a scenario that it does not show.
# wltlang run E420_scenario_not_shown.wlt --table t --scenario fast
wlt 1
let growth = 2%
scenario fast { growth = 3% }
table t: measures {
  x = growth
  scenarios = base
}
