import pytest

from fsdcore.errors import list_names


@pytest.mark.parametrize(
    ("names", "joined"),
    [
        ([], ""),
        (["A"], "A"),
        (["A", 7], "A and 7"),
        (["A", ""], "A"),
        ("ABC", "A, B and C"),
        ("ABCD", "A, B, C and D"),
        ("ABCDE", "A, B, C and 2 more"),
        (["{0}", "{1}", "{name}", "%s"], "{0}, {1}, {name} and %s"),
    ],
)
def test_names_are_joined_as_in_a_sentence(names, joined):
    assert list_names(names, 4) == joined
