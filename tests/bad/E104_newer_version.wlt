# A spec in a newer version of the language.
wlt 2
