# CSV output without a choice of table.
# wltlang run E120_csv_of_two_tables.wlt --format csv
wlt 1
table a: measures { x = 1 }
table b: measures { x = 2 }
