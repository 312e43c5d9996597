import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.pages import AWKWARD, SVG, figure, hover_values
from zillmer.simulator.charts import Chart, Mark, Series, svg


def texts(image):
    return [element.text for element in ElementTree.fromstring(image).iter(f"{SVG}text")]


def outlines(image):
    paths = ElementTree.fromstring(image).iter(f"{SVG}path")
    return [path.get("d") for path in paths if path.get("class") == "series"]


def value_at(image):
    """Reads a height off the axis labels, which stand 4 below their lines."""
    labels = [it for it in ElementTree.fromstring(image) if it.get("text-anchor") == "end"]
    heights = [float(label.get("y")) - 4 for label in labels]
    return np.poly1d(np.polyfit(heights, [figure(label.text) for label in labels], 1))


@given(st.lists(st.integers(-900_000, 900_000), min_size=2, max_size=40))
def test_a_line_read_against_its_axis_gives_its_values(values):
    image = svg(Chart(range(len(values)), [Series("A", values)]))
    heights = np.array(re.findall(r",([\d.]+)", outlines(image)[0]), float)
    read = value_at(image)
    assert read(heights) == pytest.approx(values, abs=0.2 * abs(read[1]))
    assert heights.min() > 27 and heights.max() < 245


def test_bars_stack_upwards_and_downwards_apart():
    image = svg(Chart([2030], [Series(str(it), [it], "bar") for it in (30, -20, 10, -5)]))
    ends = [re.match(r"M[\d.]+,([\d.]+)V([\d.]+)", bar).groups() for bar in outlines(image)]
    read = value_at(image)(np.array(ends, float))
    assert read.round().tolist() == [[0, 30], [0, -20], [30, 40], [-20, -25]]


def test_german_numbers():
    image = svg(Chart([1, 2], [Series("A", [-1234.5, 2_400_000])], decimals=2, language="de"))
    assert hover_values(image) == {"1": {"A": "−1.234,50"}, "2": {"A": "2.400.000,00"}}
    assert {"Mio. EUR", "0,5", "2,5"} <= set(texts(image))


def test_a_missing_value_breaks_the_line_and_shows_nothing():
    image = svg(Chart(range(5), [Series("A", [1, 2, np.nan, 3, 4])]))
    assert outlines(image)[0].count("M") == 2
    assert hover_values(image)["2"] == {}


@pytest.mark.parametrize("kind", ["line", "dashed", "step", "area", "bar"])
@pytest.mark.parametrize("values", [[], [0], [5], [0, 0], [1e-12, 0], [np.nan] * 2, [-3e12, -1]])
def test_any_values_give_a_sound_picture(kind, values):
    image = svg(Chart(np.arange(len(values)), [Series("A", values, kind)]))
    assert "A" in texts(image)
    assert not re.search(r"nan|inf", image)


@pytest.mark.parametrize("text", AWKWARD)
def test_text_stays_text(text):
    chart = Chart(["a\x01", text], [Series(text, [1, 2])], "", text, text, [Mark(1, text)])
    assert texts(svg(chart)).count(text) == 4


def test_series_of_another_length_are_refused():
    with pytest.raises(ValueError, match="A has 1 values for 2 places"):
        svg(Chart([1, 2], [Series("A", [1])]))
