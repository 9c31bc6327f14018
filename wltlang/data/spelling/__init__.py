"""How people write sexes, ages, periods, numbers, units and headings. Nothing here reads a file."""
