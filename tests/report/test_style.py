import numpy as np
import pytest

from clathra.report import style


@pytest.mark.parametrize(("width_km", "height_km"), [(1.9, 1.3), (0.3, 0.3), (0.4, 3), (40, 30)])
def test_the_eastings_under_a_map_do_not_overlap(width_km, height_km):
    figure, (axes, _) = style.new_figure(1, 2)
    axes.set(xlim=(649.07, 649.07 + width_km), ylim=(4000, 4000 + height_km), aspect="equal")
    style.space_eastings(axes)
    style.as_image(figure)
    left, right = axes.get_xlim()
    shown = [label for label in axes.get_xticklabels() if left <= label.get_position()[0] <= right]
    edges = np.ravel([label.get_window_extent().intervalx for label in shown])
    assert edges.size and (np.diff(edges) > 4).all()
