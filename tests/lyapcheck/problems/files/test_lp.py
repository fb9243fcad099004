from math import inf

import numpy as np
import pytest

from generators.numerics.errors import InputError

LP = """\\ A comment
Maximize
 gain: x - 4 y + 8 + [ - 2 x^2 + 3 x * y - 4 y ^ 2 ] / 2
Subject To
 cap: 2 x + 5 y <= 6
 need: 3 x >= -7
Bounds
 0 <= x <= 9
 y free
End
"""
MEANING = {
    "sense": "maximise",
    "constant": 8,
    "hessian": [[-2, 1.5], [1.5, -4]],
    "linear": [1, -4],
    "matrix": [[2, 5], [3, 0]],
    "row_lower": [-inf, -7],
    "row_upper": [6, inf],
    "lower": [0, -inf],
    "upper": [9, inf],
}


def edit(old, new):
    assert old in LP
    return LP.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        LP,
        LP.upper(),
        LP.lower(),
        edit(" ", "").replace("SubjectTo", "st").replace("yfree", "y free"),
        edit("Maximize\n", "maximise "),
        edit("Subject To\n", "s.t. "),
        edit("Subject To", "such that:"),
        edit(" + ", "\n + "),
        edit(" + ", " +\n"),
        edit(" need:", "").replace(" cap:", "").replace(" gain:", ""),
        edit("<=", "=<").replace(">=", ">"),
        edit("<=", "≤").replace("-", "−"),
        edit("2 x + 5 y", "x + 5 * y + x"),
        edit("5 y <= 6", "5 y - 1 <= 5"),
        edit("+ 8", "+ 5 + 3"),
        edit("3 x * y", "x * y + 2 y * x"),
        edit("+ [ - 2 x^2 + 3 x * y - 4", "- [ 2 x * x - 3 x * y + 4"),
        edit("0 <= x <= 9", "9 >= x"),
        edit("y free", "-inf <= y <= +Infinity"),
        edit("y free", "y >= -1e30"),
        edit("End", "Binary\nGenerals\nsemi-continuous\nEnd"),
        *(edit(" y", f" {name}") for name in ("inflow", "nanny", "bin", "end", "e1", "y[1,2]", "y(a,b)", "é")),
    ],
    ids=lambda text: "",
)
def test_spellings_of_one_model(load, numbers, text):
    assert numbers(load("a.lp", text)) == MEANING


def test_a_two_sided_constraint_makes_two_rows(load):
    model = load("a.lp", "min\n x\nst\n both: -1 <= x + 2 y <= 3\n none: 0 >= -1\nend")
    assert model.matrix.tolist() == [[1, 2], [1, 2], [0, 0]]
    assert (model.row_lower.tolist(), model.row_upper.tolist()) == ([-1, -inf, -1], [inf, 3, inf])


def test_doubtful_bounds_get_notes(load):
    model = load("a.lp", edit("0 <= x <= 9", "x <= -1\n X <= 2"))
    assert (model.lower[0], model.upper[0]) == (0, -1)
    assert "'X' appears only under Bounds" in model.notes[0]
    assert "lower bound stays at 0" in model.notes[1]


def test_a_file_written_by_highs(load, tmp_path):
    import highspy

    model = load("a.lp", LP)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "a.lp"))
    for name in ("b.lp", "b.mps"):
        highs.writeModel(str(tmp_path / name))
        again = load(name, (tmp_path / name).read_bytes())
        x = np.array([0.5, -2.0])
        assert (again.sense, again.objective(x)) == ("maximise", model.objective(x))
        np.testing.assert_array_equal(again.matrix, model.matrix)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Maximize", "Maximal", "line 2: expected Minimize or Maximize"),
        ("Subject To", "Subjet To", "line 4: .*found 'Subjet'"),
        ("Bounds", "Bonds", "line 8: expected"),
        ("Bounds", "Subject To", "comes twice"),
        ("Subject To", "gen\nSubject To", "straight after the objective"),
        ("End", "End\n x >= 1", "line 11: there is more after End"),
        ("2 x + 5 y", "2 x 5 y", "line 5: .*found '5'"),
        ("<= 6", "", "found 'need'"),
        ("<= 6", "<= 6 y", "the line to end"),
        ("<= 6", "<= 6 + y >= 2", "the line to end"),
        ("<= 6", "<= y", "expected a number"),
        ("3 x >= -7", "-7 <= 3 x", "variables on the left"),
        ("3 x >= -7", "-7 <= 3 x >= 1", "variables on the left"),
        ("2 x + 5 y", "2(x + 5 y)", "not a variable's name"),
        ("5 y", "y/2", "not a variable's name"),
        ("5 y", "y²", "not a variable's name"),
        ("5 y", "5,5 y", "not a variable's name"),
        ("5 y", "nan y", "the data hold NaN"),
        ("<= 6", "<= NaN", "the data hold NaN"),
        ("5 y", "inf y", "infinite"),
        ("5 y", "5 y + inf", "infinite"),
        ("5 y", "[ y^2 ]", "quadratic constraints"),
        ("4 y +", "4 y^2 +", r"inside \[ \] / 2"),
        ("x^2", "x^3", "only power"),
        (" / 2", "", "followed by / 2"),
        (" / 2", " / 4", "followed by / 2"),
        ("<= 6", "= 1 -> x <= 2", "indicator"),
        ("y free", "x <= 3", "two upper bounds"),
        ("y free", "2 y <= 3", "expected <="),
        ("End", "General\n x\nEnd", "'x' is an integer variable"),
        ("End", "Binaries y\nEnd", "'y' is an integer variable"),
        ("End", "Semi-Continuous\n x\nEnd", "semi-continuous"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "SOS"),
        ("cap:", "cap_<=_6:", "name 'cap_<=_6' holds an operator"),
        (LP, "max: 3 x;\nc: x <= 1;", "lp_solve"),
        (LP, "\\ nothing", "the model is empty"),
        (LP, "Minimize\nSubject To\nEnd", "the model is empty"),
    ],
)
def test_refusals(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load("a.lp", edit(old, new))


def test_a_constant_that_glpk_left_in_a_comment_gets_a_note(load):
    (note,) = load("a.lp", "Minimize\n o: + x\n\\* constant term = -7.5 *\\\nSubject To\n c: x >= 5\nEnd\n").notes
    assert "constant, -7.5, in a comment on line 3" in note


def test_every_cut_is_called_truncated(load):
    for end in range(LP.index("Max") + 1, len(LP) - 1, 2):
        with pytest.raises(InputError, match="file is truncated"):
            load("a.lp", LP[:end])
