# A limit for --fail-over is not written as one.
# wltlang diff E803_threshold.wlt E803_threshold.wlt --fail-over 'cohort.ewf 0.25'
wlt 1
