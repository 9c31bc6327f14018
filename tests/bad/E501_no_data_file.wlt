# A file of data that is not there.
# wltlang data smal.csv
wlt 1
