"""A folder of A, B and C as CSV or text."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import FIRST

from sofverify import InputError, Plant, load_plant


def joined(matrix, delimiter=",", number="{!r}", end="\n"):
    return "".join(delimiter.join(map(number.format, row)) + end for row in matrix.tolist())


def named(matrix):
    return pd.DataFrame(matrix).add_prefix("x").add_prefix("row", axis=0)


WRITERS = {
    "plain": joined,
    "short numbers": lambda M: joined(M, number="{:.17g}"),
    "ascii": lambda M: joined(M, "   ", "{:.16e}"),
    "tabs": lambda M: joined(M, "\t"),
    "quoted": lambda M: joined(M, number='"{!r}"'),
    "trailing delimiter": lambda M: joined(M, end=",\r\n"),
    "decimal commas": lambda M: joined(M, ";").replace(".", ","),
    "title": lambda M: f"Model of rig 2,,\n\n{joined(M)},,\n\n",
    "comment": lambda M: f"# 1, 2, 3\n{joined(M)}",
    "excel hint": lambda M: f"sep=;\n{joined(M, ';')}",
    "pandas": lambda M: pd.DataFrame(M).to_csv(),
    "pandas header": lambda M: pd.DataFrame(M).to_csv(index=False),
    "pandas index": lambda M: pd.DataFrame(M).to_csv(header=False),
    "pandas, European": lambda M: pd.DataFrame(M).to_csv(sep=";", decimal=","),
    "labels": lambda M: named(M).to_csv(),
    "brackets": lambda M: str(M.tolist()),
}


def load(folder, write, plant=FIRST, encoding="utf-8", **texts):
    for name in "ABC":
        (folder / f"{name}.csv").write_bytes(texts.get(name, write(getattr(plant, name))).encode(encoding))
    return load_plant(folder)


@pytest.mark.parametrize("style", WRITERS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_ordinary_variants_give_the_same_plant(tmp_path, style, encoding):
    assert load(tmp_path, WRITERS[style], encoding=encoding) == FIRST


@st.composite
def plants(draw, entries):
    n, m, p = (draw(st.integers(1, 3)) for _ in range(3))
    return Plant(*(draw(arrays(float, shape, elements=entries)) for shape in ((n, n), (n, m), (p, n))))


@pytest.mark.parametrize("style", ["plain", "ascii", "tabs", "quoted", "pandas", "labels", "brackets"])
@settings(max_examples=40)
@given(plant=plants(st.floats(allow_nan=False, allow_infinity=False)))
def test_write_then_read_gives_the_same_plant(tmp_path, style, plant):
    assert load(tmp_path, WRITERS[style], plant) == plant


@pytest.mark.parametrize("style", WRITERS)
@settings(max_examples=60)
@given(plant=plants(st.sampled_from([0, 1, 2, 3, 0.5, 1.125])))
def test_entries_that_look_like_labels_are_never_misread(tmp_path, style, plant):
    with contextlib.suppress(InputError):
        assert load(tmp_path, WRITERS[style], plant) == plant


@pytest.mark.parametrize(
    "texts, message",
    [
        ({"C": "1,0,0.3,0\n0,1,0\n"}, "C.csv: line 2 has 3 entries"),
        ({"C": "1,0,,0\n0,1,0,0\n"}, "line 1, entry 3: the cell is empty"),
        ({"C": "1,0,#N/A,0\n0,1,0,0\n"}, "'#N/A' is not a number"),
        ({"C": "1,0,0.3,O\n0,1,0,0\n"}, "'O' is not a number"),
        ({"C": "1;0;0,3;0\n0;1.0;0;0\n"}, "both commas and points"),
        ({"C": '"1,000",0,0,0\n0,1,0,0\n'}, "decimal comma or a thousands separator"),
        ({"C": "0,1,2,3\n1.0,0.0,0.3,0.0\n"}, "may be a header or data"),
        ({"B": "title\n"}, "B.csv: there are no numbers"),
    ],
)
def test_a_doubtful_table_is_an_error(tmp_path, texts, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, joined, **texts)


@pytest.mark.parametrize(
    "texts",
    [
        {"C": "x2,x1\n0.5,1.5\n"},
        {"A": "angle,speed\n1,2\n3,4\n", "C": "speed,angle\n0.5,1.5\n"},
        {"A": "angle,speed\n1,2\n3,4\n", "B": "speed,1\nangle,0\n"},
        {"A": ",angle,speed\nspeed,1,2\nangle,3,4\n"},
        {"A": "0,1\n1.5,2.5\n3.5,4.5\n", "C": "1,0\n0.5,1.5\n"},
    ],
)
def test_states_labelled_in_another_order_are_an_error(tmp_path, texts):
    with pytest.raises(InputError, match="out of order"):
        load(tmp_path, joined, Plant(np.eye(2), [1, 0], [1, 0]), **texts)


def test_an_output_matrix_that_cannot_be_read_is_not_taken_for_state_feedback(tmp_path):
    load(tmp_path, joined)
    (tmp_path / "C.csv").rename(tmp_path / "C.xlsx")
    with pytest.raises(InputError, match="C.xlsx.*Export it as CSV"):
        load_plant(tmp_path)


@settings(max_examples=500)
@given(st.sampled_from("ABC"), st.text('01,.;\t \n"-e#x[]=') | st.text())
def test_any_text_gives_a_plant_or_our_error(tmp_path, name, text):
    with contextlib.suppress(InputError):
        assert np.isfinite(getattr(load(tmp_path, joined, Plant(2, 1, 1), **{name: text}), name)).all()
