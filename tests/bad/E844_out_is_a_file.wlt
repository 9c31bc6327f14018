# An output folder that cannot be written.
# wltlang run E844_out_is_a_file.wlt --out E844_out_is_a_file.wlt
wlt 1
