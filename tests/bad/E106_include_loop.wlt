# Files that include each other.
wlt 1
include "E106_include_loop.wlt"
