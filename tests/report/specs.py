"""Specs whose figures can be worked out by hand."""

# Men die at 10% a year and women at 5%, so l is 1000, 900, 810 and 1000, 950, 902.5.
SMALL = """
title = "Small"
population people {
  ages = 60..64
  radix = 1000
  decrements = death
  participation = work
}
decrement death {
  probability = cases {
    male: 10%
    female: 5%
  }[year 2020]
  future = hold
  source = "The registrar"
}
assumption work {
  share = (50%)[year 2020]
  future = hold
}
schedule rise {
  otherwise: linear to last + 10 pp by 2030
}
scenario more {
  work.future = rise
}
table t: working_life {
  population = people
  method = sullivan
  years = 2020, 2030
  ages = 60..62
  measures = l, q, p, e
}
"""
NO_CHARTS = "report r {\n  charts = none\n}\n"

# Each would be markup or a command in some format.
HOSTILE = (
    "<script>alert(1)</script>",
    "=cmd()",
    "a | b",
    r"\input{missing} 100% $x^2$ & #1 _~",
    "[x](y) **b** `c`",
    "{{ 7 * 7 }}",
    "<r>x&</r>",
    "_é ≥ 日本",
)


def quoted(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def hostile_spec():
    """Those texts as the labels of an axis, and all together as each title, source and note."""
    words = quoted(" ".join(HOSTILE))
    cases = "".join(f"region {quoted(text)}: {i + 1}%\n" for i, text in enumerate(HOSTILE))
    return f"""
title = {words}
assumption work {{
  share = cases {{
{cases}  }}[year 2020]
  future = grow(1%)
  source = {words}
  note = "=cmd()"
}}
table t: measures {{
  years = 2020..2022
  share = work
  title = {words}
  note = {words}
}}
table u: measures {{
  share = work[year 2020]
}}
"""
