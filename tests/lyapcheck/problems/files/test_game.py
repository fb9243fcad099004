import pytest

from generators.numerics.errors import InputError

PAYOFFS = [[0.5, -2, 3], [4, 0, -1]]


@pytest.mark.parametrize(
    "text",
    [
        "0.5,-2,3\n4,0,-1",
        " 0.5 , -2 , +3 \n4.0,\t0,\t-1e0",
        '"0.5","-2" ,"3"\n"4","0","-1"',
        "0.5\t-2\t3\n4\t0\t-1",
        "0,5\t-2\t3\n4\t0\t-1",
        "0,5;-2;3\n4;0;-1",
        '"0,5",-2,3\n4,0,-1',
        "  0.5  -2   3\n  4     0  -1",
        "0.5|-2|3\n4|0|-1",
        "sep=:\n0.5:-2:3\n4:0:-1",
        "1/2,−2,6/2\n4,0,–1",
        "½,-2,３\n4,0,- 1",
        "0.5,-2,3,,\n4,0,-1,\n,,,\n",
        "\n\n,,0.5,-2,3\n,,,,\n,,4,0,-1",
        "# saved by NumPy\n5.0e-01 -2.0e+00 3.0e+00\n4.0e+00 0.0e+00 -1.0e+00",
        "Game 1; a title\n0.5,-2,3\n4,0,-1",
        "Payoffs, in pounds\n\n0,5;-2;3\n4;0;-1\n\nSource: a book",
        "A title,,,\n,,Player 2,\n,L,C,R\nU,0.5,-2,3\nD,4,0,-1",
        ",0,1,2\n0,0.5,-2,3\n1,4,0,-1",
        ",L,C,R\n0,0.5,-2,3\n1,4,0,-1",
        ",10,20,30\nU,0.5,-2,3\nD,4,0,-1",
        ",1H,2H,3H\n1T,0.5,-2,3\n2T,4,0,-1",
        "1st,0.5,-2,3\n2nd,4,0,-1",
        "None,Some,All\n0.5,-2,3\n4,0,-1",
    ],
)
def test_spellings_of_one_game(load, text):
    assert load("a.csv", text).payoffs.tolist() == PAYOFFS


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("0.5,-2,3\n4,0,-1", "", ""),
        ("U,0.5,-2,3\nD,4,0,-1", "UD", ""),
        ("L,C,R\n0.5,-2,3\n4,0,-1", "", "LCR"),
        (",L,C,R\nU,0.5,-2,3\nD,4,0,-1", "UD", "LCR"),
        ("Me\\You;L;C;R\nU;0,5;-2;3\nD;4;0;-1", "UD", "LCR"),
        ("L C R\nU 0.5 -2 3\nD 4 0 -1", "UD", "LCR"),
        ('"Go, now",0.5,-2,3\n"Wait\nhere",4,0,-1', ["Go, now", "Wait here"], ""),
    ],
)
def test_labels(load, text, rows, columns):
    game = load("duel.csv", text)
    assert (game.name, game.payoffs.tolist()) == ("duel", PAYOFFS)
    assert (game.row_labels, game.column_labels) == (tuple(rows), tuple(columns))


@pytest.mark.parametrize(
    ("text", "payoffs", "note"),
    [
        ("7", [[7]], None),
        ("1\n5", [[1], [5]], None),
        ("0,1\n1,0", [[0, 1], [1, 0]], None),
        ("1.234,2", [[1.234, 2]], None),
        ("1 234;2", [[1234, 2]], None),
        ("1,234;0,5", [[1.234, 0.5]], "decimal marks"),
        ("1.234;0,5", [[1234, 0.5]], "decimal marks"),
        ('"1,234",0.5', [[1234, 0.5]], "thousands"),
        ("1,2,3\n4,5,6", [[1, 2, 3], [4, 5, 6]], "first row counts up"),
        ("Title\n4,5", [[4, 5]], "title"),
        ("4,5\n6,7\n\n8,9", [[4, 5], [6, 7], [8, 9]], "after line 3 are read as one table"),
    ],
)
def test_a_choice_of_reading_gets_a_note(load, text, payoffs, note):
    game = load("a.csv", text)
    assert game.payoffs.tolist() == payoffs
    assert [note in sentence for sentence in game.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;2\n1,234;5", "line 2: '1,234' is ambiguous.*add a 0"),
        ("1.234;2\n3;5", "line 1: '1.234' is ambiguous"),
        ("0,5;2\n0.25;5", "decimal comma, but '0.25' on line 2"),
        ("1,000,2\n3,000,4", "'000' may be the tail"),
        ("1,2,3\n4,5", "line 2: the rows differ in length: 2 here, but 3 on line 1"),
        ("A,B,C\n1,2\n4,5", "line 1: the rows differ"),
        ("A,B,C\n,1,2\n,4,5", "a label but no payoffs"),
        (",A,B\nU,,\nD,4,5", "line 2"),
        ("U,1,2\nD,,", "line 2: the rows differ"),
        ("1,,3\n4,5,6", "line 1: a payoff is missing"),
        (",10,20\n10,1,-1\n20,-1,1", "line 1: the first cell is empty"),
        ("0,1\n1,-1\n-1,1", "first row may be labels"),
        ("0,1,-1\n1,-1,1", "first column may be labels"),
        ("id,A,B\n7,1,-1\n9,-1,1", "first column may be labels"),
        ("Me\\You,10,20\nU,1,-1\nD,-1,1", "first row may be labels"),
        ("NaN,NaN\n1,2", "line 1: the payoff 'NaN' is NaN"),
        ("U,#N/A,#N/A\nD,1,2", "NaN, missing or infinite"),
        ("nan,1\nnan,2", "NaN"),
        ("1/0,1", "infinite"),
        ("1e999,1", "infinite"),
        ("$1,$2\n3,4", r"'\$1' is not a number"),
        ("2-Jan,1\n3-Jan,2", "'2-Jan' is not a number"),
        ("bid,1,2\nNaN,5,-1\n2,-2,3", "line 2: 'NaN' is not a number. If the first row and column are labels"),
        ("bid,1,2\n,5,-1\n,-2,3", "line 2: an empty cell is not a number"),
        ("bid,1,2\n7,5,-1\n9,-2,3", "line 1: 'bid' is not a number. If the first row and column are labels"),
        ("bid,1,2\n1,5,-1\n2,-2,3\nTotal,3,2", "line 4: 'Total' looks like a summary"),
        ("x,1\n3,4", "'x' is not a number"),
        ("1½,2", "not a number"),
        ("10²,2", "not a number"),
        ('"1,-1","0,0"', "one payoff"),
        ("U,1,2\nD,3,4\nTotal,4,6", "line 3: 'Total' looks like a summary"),
        ('1,2\n"3,4', "line 2: a quotation mark"),
        ("A,B", "the game is empty"),
        (",,\n,,", "the game is empty"),
        pytest.param("5," * 2001, "limit of 2,000 strategies", id="wide"),
        pytest.param("5\n" * 3000, "limit of 2,000 strategies", id="long"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=message):
        load("a.csv", text)


@pytest.mark.parametrize("labels", [(0, 1), (1, 2), (10, 25)])
def test_a_named_index_with_numbers_for_labels(load, labels):
    assert load("a.csv", "bid,{0},{1}\n{0},5,-1\n{1},-2,3\n".format(*labels)).payoffs.tolist() == [[5, -1], [-2, 3]]


@pytest.mark.parametrize("labels", [("1.0", "2.0"), ("1e0", "2e0"), ("１", "２")])
def test_numeric_labels_may_be_spelt_differently_in_the_row_and_the_column(load, labels):
    assert load("a.csv", "bid,1,2\n{},5,-1\n{},-2,3\n".format(*labels)).payoffs.tolist() == [[5, -1], [-2, 3]]


@pytest.mark.parametrize(("text", "which"), [("5,-1,\n-2,3,\n", "last"), (",5,-1\n,-2,3\n", "first")])
def test_an_empty_column_gets_a_note(load, text, which):
    assert f"The {which} column is empty" in load("a.csv", text).notes[0]
