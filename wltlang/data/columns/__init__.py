"""Stage 4: what each column is for: labels, a code, figures or notes, and its name."""
