# No bundled spec has this name.
# wltlang init project --spec kanada
wlt 1
