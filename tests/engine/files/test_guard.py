"""A reading that looks wrong is told, with advice that leads to the right graph. Clean files are read in silence."""

import pytest

from tests.support.reading import CASES, edges, figures, notes_on, read, stop


@pytest.mark.parametrize(
    ("name", "advice", "flags", "right"),
    [
        ("routes.dat", "--source 3 --target 5", {"source": 3, "target": 5}, (4, 1, 2, 2)),
        ("genes.sif", "--format sif", {"format": "sif"}, (4, 1, 2, 2)),
        ("adjacency_rows.csv", "--format adjacency", {"format": "adjacency"}, (3, 1, 1, 0)),
        ("r_na.csv", "--missing 'NA'", {"missing": "NA"}, (2, 1, 2, 2)),
    ],
)
def test_the_advice_leads_to_the_right_figures(name, advice, flags, right):
    content = (CASES / name).read_bytes()
    assert any(advice in note for note in notes_on(content))
    assert (figures(read(content, **flags)), notes_on(content, **flags)) == (right, [])


def test_a_column_of_floats_is_named():
    content = (CASES / "float_target.csv").read_text()
    assert "'1' and '1.0' differ only in how the number is written" in notes_on(content)[0]
    assert read(content)[0] == ("1", "2.0")


@pytest.mark.parametrize(
    ("content", "right"),
    [
        ((CASES / "matrix_plain.csv").read_text(), "12 13 21 23 31 32 34 43"),
        ("0.0e+00 2.5e+00 0.0e+00\n0 0 0\n1 0 0\n", "12 22 31"),
        (",a,b,c\na,0,1,\nb,0,0,2\nc,1,0,0\n", "ab bc ca"),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 1 0 0\n', "ab bc ca"),
        ("town;a;b;c\na;0;1,5;0\nb;0;0;1\nc;1;0;0\n", "ab bc ca"),
        (",0,1,2\n0,0,1,0\n1,0,0,1\n2,1,0,0\n", "01 12 20"),
        ("a,b,c\n0,1,0\n0,0,1\n1,0,0\n", "ab bc ca"),
        ("0,1,2\n0,1,0\n0,0,1\n1,0,0\n", "01 12 20"),
    ],
)
def test_a_matrix_is_not_taken_for_a_list(content, right):
    assert "--format matrix" in stop(content).remedy
    assert read(content, format="matrix") == edges(right)


@pytest.mark.parametrize("cell", ["45293", "20240102"])
def test_a_date_that_is_read_as_seconds_is_named(cell):
    assert "may be a date" in notes_on(f"a b {cell}\n", time=3)[0]


def test_an_uneven_adjacency_list_is_named():
    content = "a b c\nb a\nc a b d\nd\n"
    assert "--format adjacency" in stop(content).remedy
    assert read(content, format="adjacency") == read(content, "g.adjlist") == edges("ab ac ba ca cb cd dd")


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a x\nb y\nc x\n", "no id is both a source and a target"),
        ("1 2 3\n2 1 3\n3 1 2\n", "further columns hold ids"),
        ("a b c\na c b\nb a c\n", "further columns hold ids"),
        ("1 1e+05\n100000 1\n", "how the number is written"),
        ("a 1.23457E+11\n1.23457E+11 a\n", "written as a float"),
        ("1 2\n2 1\n" * 20_000 + "2.0 1\n", "'2' and '2.0'"),
        ("Rome Bern\nBern rome\n", "only in case"),
        ("\xe9 b\nb e\u0301\n", "only in Unicode form"),
        ("1 2\n2 1\n" * 20_000 + "2 \\N\n", "--missing '\\N'"),
        ('["a", "null"]\n["null", "a"]\n', "missing end"),
        ("source,target,action\na,b,add\nb,a,delete\n", "--op 'action'"),
        ("source,target,is_deleted\na,b,false\nb,a,TRUE\n", "--op 'is_deleted'"),
        ('["a", "b"]\n["b ", "a"]\n', "only in spaces"),
        ("source,target\n-,-\na,b\n", "--missing '-'"),
        ("", "no edges"),
        ("\n# nothing\n", "no edges"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_a_doubt_is_told_once(content, cause):
    (note,) = notes_on(content)
    assert cause in note


@pytest.mark.parametrize(
    "content",
    [
        "a b\n",
        "1 2 1\n2 3 2\n3 1 3\n",
        "1 2 3\n2 3 1\n3 1 2\n1 3 2\n",
        "1 2 3 4\n2 3 1 5\n3 1 1 6\n4 1 1 7\n",
        "007 7\n7 007\n",
        "1.5 2.0\n2.0 1.5\n",
        "NAN NAT\nNAT NAN\n",
        "source,target,via\na,b,c\nb,c,a\nc,a,b\n",
        "source,target,type\na,b,road\nb,a,rail\n",
        "% sym unweighted\n1 2\n1 3\n1 4\n",
    ],
)
def test_a_clean_file_is_read_in_silence(content):
    assert notes_on(content) == []


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("code_page", "ends"),
    [
        ("cp1252", ("Zürich", "Genève")),
        ("cp1252", ("b", "é")),
        ("cp1250", ("Łódź", "Gdańsk")),
        ("cp1251", ("Москва", "Вінниця")),
        ("cp932", ("東京", "ポート")),
    ],
)
def test_a_code_page_is_guessed_and_named(code_page, ends):
    content = ("source|target\n" + "a|b\n" * 20_000 + "{0}|{1}\n{1}|{0}\n".format(*ends)).encode(code_page)
    edge_list, (note,) = read(content), notes_on(content)
    assert (edge_list[-2], f"read as {code_page}" in note) == (ends, True)
    assert notes_on(content, encoding=code_page) == []


def test_excel_s_default_code_page():
    content = (CASES / "excel_windows.csv").read_bytes()
    assert read(content) == [("Zürich", "Genève"), ("Genève", "Zürich")]
    assert "cp1252" in notes_on(content)[0]


def test_utf8_stays_utf8_beside_another_code_page():
    assert read("# Zürich\n".encode("cp1252") + "é b\n".encode()) == edges("éb")
    assert read("Zürich Genève\nGenève Zürich\n".encode("cp1252") + "Zürich b\n".encode())[2] == ("Zürich", "b")
