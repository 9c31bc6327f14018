# A spec with no version line.
title = "Working life"
