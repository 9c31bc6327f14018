"""Stage 5: what a label means: a sex, an age, a period or a total, in any language."""
