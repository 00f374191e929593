from uavsim.report.drawing.figures import literal


def test_users_words_are_drawn_as_typed():
    text, options = literal("$5 Ελλάδα\x00\U0010fffd")
    assert text == "$5 Ελλάδα□□"
    assert options["parse_math"] is False
