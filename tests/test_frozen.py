"""`frozen` against the standard library's frozen dataclass."""

import dataclasses
import pickle

from wltlang.frozen import frozen


@frozen
class Point:
    x: int
    y: tuple[int, ...] = ()
    note: str = dataclasses.field(default="", compare=False, repr=False)


@frozen
class Corner(Point):
    pass


def test_instances_compare_and_hash_by_type_and_fields():
    assert len({Point(1, (2,)), Point(1, (2,), "a note"), Point(1), Point(2), Corner(1)}) == 4
    assert Point(1) != Corner(1)
    assert Point(1) != (1, ())


def test_it_prints_copies_and_pickles_as_a_dataclass_does():
    standard = dataclasses.make_dataclass("Point", ["x", "y"], frozen=True)
    assert repr(Point(1, (2,), "a note")) == repr(standard(1, (2,)))
    assert dataclasses.replace(Corner(1), x=3) == Corner(3)
    assert pickle.loads(pickle.dumps(Corner(1, (2,)))) == Corner(1, (2,))


def test_a_method_of_the_class_itself_is_kept():
    @frozen
    class Named:
        name: str

        def __repr__(self):
            return self.name

    assert repr(Named("q")) == "q"
