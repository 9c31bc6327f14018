# A word that the manual lacks.
# wltlang help interpolat
wlt 1
