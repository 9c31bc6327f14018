# A block, or a kind of block, that does not exist.
wlt 1
populaton people { ages = 50..109 }
table t: workinglife { }
