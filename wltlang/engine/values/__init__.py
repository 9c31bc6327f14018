"""Present values: who is paid (`lives.py`), what (`terms.py`), and the two tables."""
