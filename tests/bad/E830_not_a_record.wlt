# The file given to --verify is no record.
# wltlang run --verify E830_not_a_record.wlt
wlt 1
