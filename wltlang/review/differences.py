"""Two figures that are worked out alike, followed side by side to the inputs that differ."""

import math
from collections import Counter
from dataclasses import dataclass

from wltlang.review.explain import Step

_COMPARING = ("{0} - {1}", "{0} / {1}")


@dataclass(frozen=True)
class Pair:
    """The same step on the two sides of a difference."""

    left: Step
    right: Step

    @property
    def kind(self) -> str:
        return self.left.kind

    @property
    def gap(self) -> float:
        return self.left.value - self.right.value

    @property
    def differs(self) -> bool:
        a, b = self.left.value, self.right.value
        return not (math.isclose(a, b, rel_tol=1e-12) or (math.isnan(a) and math.isnan(b)))

    @property
    def is_alike(self) -> bool:
        """Whether one formula gives both, so that the difference lies in the inputs."""
        a, b = self.left, self.right
        is_same = (a.origin.how, a.origin.formula) == (b.origin.how, b.origin.formula)
        return is_same and len(a.inputs) == len(b.inputs) > 0

    def inputs(self) -> list["Step | Pair"]:
        """Those that differ, and those that only one side has."""
        left, right = self.left.inputs, self.right.inputs
        if self.is_alike:
            pairs = [Pair(a, b) for a, b in zip(left, right, strict=True)]
            return [*dict.fromkeys(pair for pair in pairs if pair.differs)]
        partners = {step.name: step for step in right}
        pairs = [Pair(step, partners[step.name]) for step in left if step.name in partners]
        sides = Counter(name for side in (left, right) for name in {step.name for step in side})
        alone = [step for step in (*left, *right) if sides[step.name] == 1]
        return [*dict.fromkeys(pair for pair in pairs if pair.differs), *dict.fromkeys(alone)]


def compared_in(step: Step) -> Pair | None:
    """The two sides, where a step is the difference or the ratio of two figures of one column."""
    if len(step.inputs) == 2 and any(words in step.origin.formula for words in _COMPARING):
        left, right = step.inputs
        if left.kind and left.kind == right.kind and left.inputs + right.inputs:
            return Pair(left, right)
    return None
