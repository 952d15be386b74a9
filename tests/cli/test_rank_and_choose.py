from pathlib import Path

import pandas as pd
import pytest

from trigen.cases.files import DATA

PLANTS = "plant,outlay,output\nsmall,10,1\nmedium,12,8\nlarge,20,10\n"


def table(text):
    Path("table.csv").write_text(text, "utf-8")
    return "table.csv"


def test_table_7_gives_the_papers_ranking(trigen):
    code, printed = trigen("rank", DATA / "jing_table7.csv", "--out", "ranked.csv")
    assert code == 0
    assert pd.read_csv("ranked.csv")[["city", "building", "objective"]][:3].values.tolist() == [
        ["Beijing", "Hotel", "Min ACE"],
        ["Shanghai", "Hotel", "Min ACE"],
        ["Beijing", "Hotel", "Bi-objective"],
    ]
    assert "By city: Beijing > Shanghai > Xiamen" in printed
    assert "By building: Hotel > Hospital" in printed
    assert "By objective: Min ACE > Bi-objective > Min ATC" in printed
    assert trigen("rank", "ranked.csv", "--out", "again.csv")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("again.csv"), pd.read_csv("ranked.csv"))


@pytest.mark.parametrize("command", ["rank", "choose"])
@pytest.mark.parametrize(
    "flags",
    [
        ("--maximize", "OUTPUT"),
        ("--minimise", "outlay"),
        ("--maximise=output", "--minimize=outlay"),
    ],
)
def test_directions_are_printed_and_used(trigen, command, flags):
    code, printed = trigen(command, table(PLANTS), *flags, "--out", "out.csv")
    assert code == 0 and "outlay, lower is" in printed and "output, higher is" in printed
    if command == "choose":
        assert "Recommended: plant medium, line 3" in printed
    else:  # shortfalls (0, 0.9), (1/6, 0.2) and (0.5, 0) give grades 0.667, 0.711 and 0.737
        assert list(pd.read_csv("out.csv")["plant"]) == ["large", "medium", "small"]


def test_our_own_front(trigen, solar_result):
    code, printed = trigen("choose", solar_result / "front.csv", "--out", "out.csv")
    assert code == 0 and "linmap: point 1," in printed
    assert list(pd.read_csv("out.csv"))[:4] == ["point", "cost", "emissions_kg", "linmap"]
    assert trigen("rank", solar_result / "front.csv", "--out", "out.csv")[0] == 0
    assert list(pd.read_csv("out.csv")["point"]) == [2, 1, 0]


def test_a_blank_row_is_left_out_of_a_choice(trigen):
    code, printed = trigen("choose", table("cost,co2\n,0\n1,9\n\n2,2\n9,1\n"))
    assert code == 0 and "blank criterion: line 2" in printed and "Recommended: line 5" in printed


def test_users_names_stay_text_and_are_not_overwritten(trigen):
    text = '\ufeffid,grade,rank,省电\n1,=1+1,2,5%\n2,"[b]酒店, 北",1,7%\n'
    code, printed = trigen("rank", table(text), "--out", "out.csv")
    assert code == 0 and "[b]酒店, 北" in printed
    written = pd.read_csv("out.csv")
    assert list(written["grade_"]) == ["[b]酒店, 北", "'=1+1"]
    assert list(written["省电"]) == [0.07, 0.05]


@pytest.mark.parametrize("command", ["rank", "choose"])
@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("", (), "needs a header"),
        ("a,b\nx,1\n\ny,1O\n", (), 'line 4, column "b": "1O" is not a number'),
        ("a,b\nx,24%\ny,25\n", (), "no % sign"),
        ("a,b\nx,1,5\n", (), "line 2: 3 cells"),
        ("a,A\n1,2\n", (), "2 columns are called"),
        (PLANTS, ("--maximise", "outptu"), 'did you mean "output"'),
        (PLANTS, ("--maximise", "plant"), '"small" is not a number'),
        (PLANTS, ("--maximise", "output", "--minimise", "output"), "maximised and minimised"),
        (PLANTS, ("--out", "./table.csv"), "is an input"),
    ],
)
def test_bad_input_is_refused(trigen, command, text, flags, cause):
    code, printed = trigen(command, table(text), *flags)
    assert code == 2 and cause in printed and "table.csv" in printed
    assert Path("table.csv").read_text() == text
