import pytest

from wltlang import limits


def chain(count, line):
    return "let x0 = 1\n" + "".join(line.format(i + 1, i) + "\n" for i in range(count))


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("E902", "#" * limits.SPEC_BYTES),
        ("E903", "let x = " + "(" * 10_000 + "1" + ")" * 10_000),
        ("E904", "let x = " + "-" * 10_000 + "1"),
        ("E904", "let x = 1" + " + 1" * 10_000),
        ("E904", chain(2_000, "let x{} = x{} + 1")),
        ("E904", "\n".join(reversed(chain(2_000, "let x{} = x{} + 1").splitlines()))),
        ("E908", "".join(f"scenario s{i} {{ }}\n" for i in range(limits.SCENARIOS + 1))),
        ("E901", "let x = age * year * cases { a 1..9000: 1 } * cases { b 1..9000: 1 }"),
    ],
    ids=["bytes", "brackets", "signs", "terms", "names", "names-backwards", "scenarios", "cells"],
)
def test_refused_with_the_limit(project, code, text):
    message = project.error(text)
    assert f"[{code}]" in message
    assert max(map(len, message.splitlines())) < 250


def test_too_many_includes(project):
    for i in range(limits.INCLUDED_FILES + 1):
        project.write(f"{i}.wlt", f'wlt 1\ninclude "{i + 1}.wlt"')
    assert "[E905]" in project.error('include "0.wlt"')


def test_a_long_sum_is_within_the_limits(project):
    assert project.table("table t: measures { x = 1" + " + 1" * 299 + " }").x[0] == 300


def test_shared_parts_are_not_evaluated_again(project):
    text = chain(200, "let x{0} = x{1} + x{1}") + "table t: measures { x = x200 }"
    assert project.table(text).x[0] == 2.0**200
