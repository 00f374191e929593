import pytest
from matplotlib.lines import Line2D

from uavsim.report.drawing.figures import legend_below, literal, new_figure


def test_users_words_are_drawn_as_typed():
    text, options = literal("$5 Ελλάδα\x00\U0010fffd")
    assert text == "$5 Ελλάδα□□"
    assert options["parse_math"] is False


@pytest.mark.parametrize(("width_in", "columns"), [(12, 3), (4.5, 2), (1, 1)])
def test_a_legend_has_as_many_columns_as_fit(width_in, columns):
    figure = new_figure(width_in, 3)
    legend_below(figure, [Line2D([], [], label="x" * 18) for _ in range(6)], 3)
    figure.canvas.draw()
    (legend,) = figure.legends
    assert len({round(text.get_window_extent().x0) for text in legend.texts}) == columns
