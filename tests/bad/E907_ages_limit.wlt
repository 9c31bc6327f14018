# An age or a year past the limit.
wlt 1
population people { ages = 0..999999999 }
