from faultdb.formats.notes import gathered


def test_the_same_note_on_many_sections_is_said_once_and_a_rare_one_is_kept():
    common = [f"{name} has no upper depth; 0 km is used." for name in "ABCDE"]
    rare = ["B: The trace was reversed.", "D: The trace was reversed.", "The rates are rebalanced."]
    assert gathered([*common[:2], *rare, *common[2:]]) == [
        "Each of 5 sections (A, B, C and 2 more) has no upper depth; 0 km is used.",
        *rare,
    ]
