import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from support import FIRST

from sofverify import InputError, Plant, load_plant
from sofverify.plant.readers.matlab import read_script

SCRIPT = """\
% The first example. A = [1 2]
clear; clc
%{
A = zeros(4);
%}
k = 1.5;  label = 'it''s 100% [ok';
A = [3*k 2.8 zeros(1, 2)   % first row
     2*k, 2, 0, ...
     0;
     2 0 1.4 0; k 0 2 .4];
B = [2 2 1 0]';
C = eye(2, 4); C(1, 3) = 3e-1;
disp(eig(A))
K = place(A, B, [0.1 0.2 0.3 0.4]);
"""
SMALL = "A = [1 2; 3 4];\nB = [1; 0];\nC = [1 0];\n"


def test_a_script_as_a_file_and_pasted(tmp_path):
    (tmp_path / "rig.m").write_bytes(SCRIPT.replace("\n", "\r\n").encode("utf-8-sig"))
    assert load_plant(tmp_path / "rig.m") == load_plant(SCRIPT) == FIRST


@pytest.mark.parametrize(
    "expression, value",
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2]", [[-1]]),
        ("[1 -2*3 +4]", [[1, -6, 4]]),
        ("[1 (2)]", [[1, 2]]),
        ("[1, - 2]", [[1, -2]]),
        ("[(1 -2)]", [[-1]]),
        ("[1 ...\n -2]", [[1, -2]]),
        ("-2^2", [[-4]]),
        ("2^-1", [[0.5]]),
        ("2^3^2", [[64]]),
        ("8/2/2", [[2]]),
        ("1./[2 4]", [[0.5, 0.25]]),
        ("[1 2; 3 4]^2", [[7, 10], [15, 22]]),
        ("[1 2; 3 4].^2", [[1, 4], [9, 16]]),
        ("[1 2]*[3 4]'", [[11]]),
        ("[[1 2]' [3 4].']", [[1, 3], [2, 4]]),
        ("[2 0; 0 4]\\[2; 2]", [[1], [0.5]]),
        ("diag([1 2])", [[1, 0], [0, 2]]),
        ("diag([1 2; 3 4])", [[1], [4]]),
        ("diag(5, -1)", [[0, 0], [5, 0]]),
        ("[zeros(2, 1) eye(2)]", [[0, 1, 0], [0, 0, 1]]),
        ("blkdiag(1, [2 3])", [[1, 0, 0], [0, 2, 3]]),
        ("1:2:6", [[1, 3, 5]]),
        ("[1d2 −3]", [[100, -3]]),
    ],
)
def test_expressions_mean_what_they_mean_in_matlab(expression, value):
    assert read_script(f"X = {expression};")["X"].tolist() == value


@pytest.mark.parametrize(
    "statement",
    [
        "A = expm(A);",
        "A(3, 3) = 1;",
        "A(1, :) = [];",
        "[A, B] = c2d(A, B, 0.1);",
        "for k = 1:2, A = 2*A; end",
        "if true, B = [0; 1]; end",
        "eval('A = 1');",
        "load other.mat",
        "setup_plant",
        "C = [1 2i];",
        "C = [1 2; 3];",
        "C = unknown * C;",
        "A = zeros(1e5);",
        "A = [1 2; 3 4",
        "A++;",
    ],
)
def test_a_statement_that_might_change_a_matrix_is_an_error_with_its_line(statement):
    with pytest.raises(InputError, match="line 4"):
        load_plant(SMALL + statement)


def test_nothing_is_executed(tmp_path):
    plant = load_plant(f"{SMALL}system('touch {tmp_path}/made');")
    assert plant.n == 2 and not (tmp_path / "made").exists()


def test_ss_gives_the_time_base():
    assert load_plant(SMALL + "sys = ss(A, B, C, 0);").continuous
    assert load_plant(SMALL + "sys = ss(A, B, C, 0, 0.1);").dt == 0.1
    assert load_plant(SMALL + "Ts = 0.1; sys = ss(A, B, C, 0); sampled = c2d(sys, Ts);").continuous


def test_later_statements_win():
    assert load_plant(SMALL + "A = A'; B(2) = 5; C *= 2;") == Plant([[1, 3], [2, 4]], [1, 5], [2, 0])


@given(
    arrays(
        float, array_shapes(min_dims=2, max_dims=2), elements=st.floats(allow_nan=False, allow_infinity=False)
    ),
    st.sampled_from([" ", ", ", "\t", " ,", " ... more\n "]),
    st.sampled_from([";", "; ", "\n", ";\n", " % note\n"]),
    st.sampled_from(["{!r}", "{:.17e}", "{:+.17G}", "({!r})"]),
    st.booleans(),
)
def test_write_then_read_gives_the_same_matrix(matrix, gap, row_end, number, transposed):
    rows = (matrix.T if transposed else matrix).tolist()
    text = row_end.join(gap.join(map(number.format, row)) for row in rows)
    assert np.array_equal(read_script(f"X = [{text}]" + "'" * transposed)["X"], matrix)


PIECES = [
    *"ABCDQ=[](){};,:'\"+-*/\\^.% \n012",
    "...",
    "eye",
    "diag",
    "ss",
    "end",
    "if ",
    "1e999",
    "Ts",
    "A = ",
]


@settings(max_examples=600)
@given(
    st.sampled_from(["", SMALL, SMALL + "A = "]), st.lists(st.sampled_from(PIECES)).map("".join) | st.text()
)
def test_any_text_gives_a_plant_or_our_error(tmp_path, start, text):
    (tmp_path / "any.m").write_text(start + text, encoding="utf-8")
    with contextlib.suppress(InputError):
        assert np.isfinite(load_plant(tmp_path / "any.m").A).all()
