from math import inf

import numpy as np
import pytest

from generators.numerics.errors import InputError

MPS = """NAME demo
ROWS
 N cost
 L cap
 G need
COLUMNS
 x cost 1 cap 2
 x need 3
 y cost -4 cap 5
RHS
 rhs cap 6 need 7
 rhs cost -8
RANGES
 rng cap 2
BOUNDS
 UP bnd x 9
 MI bnd y
QUADOBJ
 x x 2
 x y 1
 y y 4
ENDATA
"""
MEANING = {
    "sense": "minimise",
    "constant": 8,
    "hessian": [[2, 1], [1, 4]],
    "linear": [1, -4],
    "matrix": [[2, 5], [3, 0]],
    "row_lower": [4, 7],
    "row_upper": [6, inf],
    "lower": [0, -inf],
    "upper": [9, inf],
}


def edit(old, new):
    assert old in MPS
    return MPS.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        MPS,
        MPS.lower(),
        MPS.upper(),
        edit(" ", "\t"),
        edit("\n ", "\n"),
        edit("\n", "\n  "),
        edit("NAME demo\n", "\ufeff"),
        edit("rhs ", "cap "),
        edit("rhs ", ""),
        edit("bnd ", ""),
        edit("bnd ", "x "),
        edit(" y", " RHS"),
        edit(" y", " cap"),
        edit("need", "$need"),
        edit("need", "MARKER"),
        edit("-4", "-.4D+1"),
        edit("-4", "−4"),
        edit("\n", " $ a remark\n"),
        edit("MI bnd y", "MI bnd y 0"),
        edit(" UP bnd x 9", " PL bnd x\n UP bnd x 9"),
        edit(" x need 3\n y cost -4 cap 5", " y cost -4 cap 5\n x need 3"),
        edit(" x y 1", " y x 1"),
        edit("QUADOBJ", "QMATRIX\n y x 1"),
        edit("QUADOBJ", "QSECTION cost"),
        edit("QUADOBJ", "QSECTION cost\n y x 1"),
        edit(" L cap", " N spare\n L cap").replace("need 3", "need 3 spare 1"),
        edit("ROWS", "OBJNAME\n cost\nROWS\n N spare"),
        edit("ROWS", "*SENSE:Maximize\nOBJSENSE MIN\nROWS"),
        MPS + "* the end\n\x1a",
    ],
    ids=lambda text: "",
)
def test_spellings_of_one_model(load, numbers, text):
    assert numbers(load("a.mps", text)) == MEANING


@pytest.mark.parametrize(
    "form",
    ["OBJSENSE\n MAX", "OBJSENSE\nMAX", "OBJSENSE MAXIMIZE", "objsense\n\tmaximise", "*SENSE:Maximize"],
)
@pytest.mark.parametrize("before", ["NAME", "ROWS", "ENDATA"])
def test_a_maximum_keeps_its_data(load, numbers, form, before):
    assert numbers(load("a.mps", edit(before, f"{form}\n{before}"))) == MEANING | {"sense": "maximise"}


def test_fixed_format_has_spaces_in_names(load):
    text = """NAME          FIXED
ROWS
 N  THE COST
 E  ROW 1
COLUMNS
    VAR 1     THE COST  1.5            ROW 1     2
RHS
              ROW 1     3              $ a remark
BOUNDS
 UP BND 1     VAR 1     4
ENDATA"""
    model = load("a.mps", text)
    assert (model.name, model.variable_names) == ("FIXED", ("VAR 1",))
    assert (model.linear, model.matrix, model.row_lower, model.upper) == (1.5, 2, 3, 4)


@pytest.mark.parametrize(
    ("kind", "size", "sides"),
    [
        ("L", "-2", (4, 6)),
        ("G", "-2", (6, 8)),
        ("E", "2", (6, 8)),
        ("E", "-2", (4, 6)),
        ("L", "0", (6, 6)),
        ("E", "-1e30", (-inf, 6)),
    ],
)
def test_ranges(load, kind, size, sides):
    model = load("a.mps", edit("L cap", f"{kind} cap").replace("rng cap 2", f"rng cap {size}"))
    assert (model.row_lower[0], model.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("bounds", "sides", "note"),
    [
        ("UP bnd x -1", (-inf, -1), "negative UP"),
        ("UP bnd x -1\n LO bnd x 0", (0, -1), None),
        ("LO bnd x -3\n UP bnd x -1", (-3, -1), None),
        ("UP bnd x 0", (0, 0), None),
        ("FX bnd x -2", (-2, -2), None),
        ("UP bnd x 1e30", (0, inf), "read as infinite"),
        ("UP bnd x 1e19", (0, 1e19), None),
        ("LO bnd x -Infinity", (-inf, inf), None),
    ],
)
def test_bounds(load, bounds, sides, note):
    model = load("a.mps", edit("UP bnd x 9", bounds).replace(" rhs cost -8\n", ""))
    assert (model.lower[0], model.upper[0]) == sides
    assert [note in sentence for sentence in model.notes] == ([True] if note else [])


def test_numbers_of_every_size_come_back_exactly(load):
    rng = np.random.default_rng(0)
    m, n = 7, 9
    data = rng.normal(size=(m + n + 1, n)) * 10.0 ** rng.integers(-30, 19, size=(m + n + 1, n))
    data *= rng.random(data.shape) < 0.7
    c, a, h = data[0], data[1 : m + 1], np.tril(data[m + 1 :])
    lines = ["ROWS", " N c", *(f" E r{i}" for i in range(m)), "COLUMNS"]
    for j in range(n):
        lines += [f" x{j} c {c[j]}", *(f" x{j} r{i} {a[i, j]}" for i in range(m))]
    lines += ["RHS", *(f" r{i} {c[i]}" for i in range(m)), "QUADOBJ"]
    lines += [f" x{i} x{j} {h[i, j]}" for i, j in np.argwhere(h)]
    model = load("a.qps", "\n".join([*lines, "ENDATA"]))
    np.testing.assert_array_equal(model.linear, c)
    np.testing.assert_array_equal(model.matrix, a)
    np.testing.assert_array_equal(model.row_upper, c[:m])
    np.testing.assert_array_equal(model.hessian, h + np.tril(h, -1).T)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("RANGES", "RANGERS", "line 13: 'RANGERS' is an unknown section"),
        ("ENDATA", "ENDATA\nQUADOBJ", "line 23: there is more after ENDATA"),
        ("QUADOBJ", "RHS\nQUADOBJ", "second RHS section"),
        ("rhs cost", "other cost", "RHS holds two sets, 'rhs' and 'other'"),
        ("rng cap 2", "rng cap 2\n other need 1", "RANGES holds two sets"),
        ("MI bnd", "MI other", "BOUNDS holds two sets"),
        ("G need", "G cap", "two rows are named 'cap'"),
        ("G need", "Q need", "a line of ROWS"),
        ("x need 3", "x cap 3", "line 8: this is a second entry in row 'cap'"),
        ("rhs cost", "rhs cap", "second entry in row 'cap'"),
        ("y y 4", "x x 4", "second entry for 'x' and 'x'"),
        ("MI bnd y", "UP bnd x 3", "two upper bounds"),
        ("MI bnd y", "FR bnd x", "two upper bounds"),
        ("x need", "x nede", "row 'nede', which ROWS does not declare"),
        ("rng cap", "rng cup", "row 'cup', which ROWS does not declare"),
        ("rng cap", "rng cost", "cannot have a range"),
        ("cap 6", "cap 1e30", "range about an infinite"),
        ("bnd y", "bnd z", "variable 'z', which COLUMNS does not declare"),
        ("y y 4", "y z 4", "variable 'z', which COLUMNS does not declare"),
        ("x need 3", "x need", "a line of COLUMNS"),
        ("UP bnd x 9", "UP bnd x", "'x' stands where a number should"),
        ("MI bnd", "XX bnd", "not a kind of bound"),
        ("need 3", "need 3,5", "decimal point"),
        ("need 3", "need 3x", "'3x' stands where a number should"),
        ("need 3", "need 1_0", "stands where a number should"),
        ("need 3", "need NaN", "line 8: the data hold NaN"),
        ("x 9", "x -nan(ind)", "the data hold NaN"),
        ("need 3", "need 1e25", "1e20 or more"),
        ("cost -8", "cost inf", "infinite"),
        ("need 7", "need inf", "infeasible"),
        ("UP bnd x 9", "LO bnd x 1e30", "infeasible"),
        (" y cost", " M 'MARKER' 'INTORG'\n y cost", "'y' is an integer variable"),
        ("MI bnd y", "BV bnd y", "'y' is an integer variable"),
        ("UP bnd", "UI bnd", "'x' is an integer variable"),
        ("UP bnd", "SC bnd", "semi-continuous"),
        (" y cost", " S1 M 'MARKER' 'SOSORG'\n y cost", "SOS"),
        ("QUADOBJ", "SOS", "SOS"),
        ("QUADOBJ", "QCMATRIX cap", "quadratic constraints"),
        ("QUADOBJ", "QSECTION cap", "quadratic constraints"),
        ("QUADOBJ", "QMATRIX", "must be symmetric.*call it QUADOBJ"),
        ("QUADOBJ", "QUADOBJ\n y x 1", "lists both.*call it QMATRIX"),
        ("ROWS", "OBJSENSE\nROWS", "neither MIN nor MAX"),
        ("ROWS", "OBJSENSE UP\nROWS", "MIN or MAX"),
        ("ROWS", "OBJNAME cap\nROWS", "not a row of kind N"),
        ("ROWS", "GROUPS", "not in QPS form"),
        (MPS, "NAME\nROWS\n N cost\nCOLUMNS\nENDATA", "the model is empty"),
    ],
)
def test_refusals(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load("a.mps", edit(old, new))


def test_every_cut_is_called_truncated(load):
    for end in range(1, len(MPS) - 1, 3):
        with pytest.raises(InputError, match="file is truncated"):
            load("a.mps", MPS[:end])


def test_limits_on_size(load):
    def model(rows, columns):
        declared = "".join(f" L r{i}\n" for i in range(rows))
        return f"ROWS\n N c\n{declared}COLUMNS\n" + "".join(f" x{j} c 1\n" for j in range(columns)) + "ENDATA"

    assert load("a.mps", model(1, 2000)).matrix.shape == (1, 2000)
    with pytest.raises(InputError, match="limit of 2,000 variables"):
        load("a.mps", model(1, 2001))
    with pytest.raises(InputError, match="limit of 10,000 rows"):
        load("a.mps", model(10_001, 1))
