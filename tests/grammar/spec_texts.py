"""Random specs: a list of tokens from the grammar, then any layout and comments between them."""

from hypothesis import strategies as st

NAMES = ["a", "rate", "data", "last_year", "a_rather_long_name_for_a_series", "décès"]
NUMBERS = ["1", "13.0", "100_000", ".5", "1e-3"]
TEXTS = ['"x"', '"a # b"', '"say \\"so\\" {"', '"a/long/path/to/some/file/of/figures.csv"']
END = "\n"


class Writer:
    def __init__(self, random):
        self.random, self.pick = random, random.choice

    def some(self, make, mark, least=1, most=3):
        items = [make() for _ in range(self.random.randint(least, most))]
        return [token for item in items for token in (mark, *item)][1:]

    def maybe(self, *tokens):
        return self.pick([[], list(tokens)])

    def selector(self):
        terms = [["male"], ["age", "50", "..", "65"], ["age", "85+"], ["age", "50", "-", "54"]]
        terms += [["year", "a", "..", "2006", "step", "5"], ["region", self.pick(TEXTS)]]
        return self.some(lambda: self.pick(terms), ",")

    def call(self, depth):
        def argument():
            return self.maybe(self.pick(NAMES), "=") + self.pipe(depth - 1)

        arguments = self.some(argument, ",", 0, 4)
        return [self.pick(NAMES), "(", *arguments, *(self.maybe(",") if arguments else []), ")"]

    def block(self, line):
        lines = self.some(line, END, 0)
        return ["{", *self.maybe(END), *lines, *(self.maybe(END) if lines else []), "}"]

    def atom(self, depth):
        simple = [
            lambda: [self.pick(NAMES), *self.maybe(".", self.pick(NAMES + TEXTS))],
            lambda: [self.pick(NUMBERS), *self.maybe(self.pick(["%", "pp"]))],
            lambda: [self.pick(TEXTS)],
            lambda: [self.pick(NAMES), "[", *self.selector(), "]"],
        ]
        nested = [
            lambda: ["(", *self.value(depth - 1), ")"],
            lambda: self.call(depth),
            lambda: ["[", *self.selector(), "]"],
            lambda: ["cases {", *self.block(lambda: self.case(depth - 1))[1:]],
        ]
        return self.pick([[], [], [], ["-"]]) + self.pick(simple + nested * (depth > 0))()

    def case(self, depth):
        return [*self.selector(), ":", *self.value(depth)]

    def sum(self, depth):
        tokens = self.atom(depth)
        while self.random.random() < 0.3:
            tokens += [self.pick("+-*/^"), *self.atom(depth)]
        return tokens

    def pipe(self, depth):
        tokens = self.sum(depth)
        if self.random.random() < 0.1:
            tokens += ["..", *self.sum(depth), *self.maybe("step", "5")]
        while depth > 0 and self.random.random() < 0.3:
            tokens += ["|>", *self.pick([[self.pick(NAMES)], self.call(depth)])]
        return tokens

    def value(self, depth=2):
        if self.random.random() < 0.1:
            return [*self.pipe(depth), "==", *self.pipe(depth)]
        return self.some(lambda: self.pipe(depth), ",", 1, self.pick([1, 1, 1, 6]))

    def property(self):
        return [*self.some(lambda: [self.pick(NAMES)], ".", 1, 2), "=", *self.value()]

    def plan(self):
        phases = [["hold"], ["grow", "2", "%", "until", "2030"]]
        phases.append(["linear", "to", *self.pipe(1), "by", "2040"])
        return [*self.selector(), ":", *self.some(lambda: self.pick(phases), "then")]

    def statement(self):
        name = self.pick(NAMES)
        header = ["table", *self.maybe(name), *self.maybe(":", "life")]
        forms = [
            lambda: ["wlt", "1"],
            lambda: ["include", self.pick(TEXTS)],
            lambda: ["let", name, "=", *self.value()],
            lambda: ["expect", *self.pipe(1), "=", *self.pipe(0), *self.maybe("within", "2", "%")],
            lambda: ["scenario", name, "=", *self.some(lambda: [self.pick(NAMES)], "+")],
            lambda: header + self.block(self.property),
            lambda: ["schedule", name, *self.block(self.pick([self.plan, self.property]))],
            self.property,
        ]
        return self.pick(forms)()

    def comment(self, chance):
        return f'# note {self.random.randrange(1000)} "( ' * (self.random.random() < chance)

    def line_break(self):
        text = self.pick(["", " "]) + self.comment(0.3)
        for _ in range(self.pick([0, 0, 1, 3])):
            text += "\n" + self.pick(["", "\t"]) + self.comment(0.5)
        return text + "\n" + self.pick(["", "   "])

    def laid_out(self, tokens, breaks):
        text, opened = "", []
        for token, following in zip(tokens, [*tokens[1:], END], strict=True):
            if token == END:
                text += self.line_break()
                continue
            text += token
            if token in ("(", "[", "{", "cases {"):
                opened.append(token[-1])
            elif token in (")", "]", "}"):
                opened.pop()
            in_brackets = opened and opened[-1] != "{"
            may_break = in_brackets or following in ("|>", "*", "then", "within", "{")
            if END != following != "}" and may_break and self.random.random() < breaks:
                text += self.line_break()
            else:
                text += self.pick(
                    [" ", " ", "\t ", *[""] * (token in "([,=:" or following in ",)]")]
                )
        return text


@st.composite
def token_lists(draw):
    writer = Writer(draw(st.randoms(use_true_random=True)))
    return writer, writer.some(writer.statement, END, 1, 4)
