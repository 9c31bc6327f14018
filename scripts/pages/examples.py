"""An example for each entry of the reference, taken from the specs that the tests run."""

import re

_FENCE = re.compile(r"^```wlt[^\n]*\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A line at the left margin, with the indented lines and closing braces that follow it.
_STATEMENT = re.compile(r"^\w.*(?:\n[ })].*)*", re.MULTILINE)
_CALLED = r"\b{0}\(|\|> {0}\b"
_PATTERNS = {
    "Statement": r"\A{0}\b",
    "Block": r"\A{0} ",
    "Table": r"\Atable \w+: {0}\b",
    "Future": r"future = (?:.*\|> )?{0}\b|\Aprojection \w+: {0}\b|^ +\|> {0}\(",
    "Phase": r"\Aschedule (?s:.*)(?::|then) {0}\b",
    "Step": r"\A(?!.*future =)(?s:.*)(?:" + _CALLED + ")",
    "Rule": _CALLED,
}
_REMARK = re.compile(r"^ +(?:source|note|title|helper) = .*\n", re.MULTILINE)


def statements(root):
    pages = sorted((root / "docs").rglob("*.md"))
    texts = [text for page in pages for text in _FENCE.findall(page.read_text("utf-8"))]
    texts += [path.read_text("utf-8") for path in sorted((root / "specs").glob("*.wlt"))]
    return [_REMARK.sub("", found) for text in texts for found in _STATEMENT.findall(text)]


def example_of(kind, word, known):
    """The shortest, so that the word is easy to find in it."""
    pattern = re.compile(_PATTERNS[kind].format(word), re.MULTILINE)
    found = sorted(filter(pattern.search, known), key=lambda text: (len(text), text))
    # Not `wlt`: alone it is no spec.
    return f"```text\n{found[0]}\n```\n" if found else ""
