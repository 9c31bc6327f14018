# A range that runs backwards.
wlt 1
population people { ages = 109..50 }
