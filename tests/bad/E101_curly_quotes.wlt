# Curly quotes from a word processor.
wlt 1
title = “Working life”
