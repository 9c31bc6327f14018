# A scenario changes something that is not there.
wlt 1
data d { file = "small.csv" }
assumption work { share = d.p }
scenario more { work.future.rate = 1% }
