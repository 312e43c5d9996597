import csv
from dataclasses import replace

import pytest

from zillmer.contracts.faults import InputError
from zillmer.scenarios.reading import Column, Source, read_table

AGE = Column("age", "whole", ("x", "Alter", "YOB", "Geburtsjahrgang t"), required=True)
MALE = Column("male", "rate", ("qx",), required=True)
FEMALE = Column("female", "rate", ("qy",))


def table(path, gaps=False, **columns):
    return read_table(Source(path, columns=columns), AGE, [MALE, FEMALE], gaps=gaps)


@pytest.mark.parametrize(
    ("name", "header_rows", "letters"),
    [
        ("Germany_Annuities_DAV1994R", 3, "BCDEFGIJ"),
        ("Germany_Annuities_DAV1994R_AV", 4, "BC"),
        ("Germany_Annuities_DAV2004R", 4, "BCLM"),
        ("Germany_Annuities_DAV2004R_AV", 1, "BCFG"),
        ("Germany_Annuities_DAV2004R_AVBase", 3, "BG"),
        ("Germany_Annuities_DAV2004R_Trends", 4, "BK"),
        ("Germany_Endowments_DAV2008T", 5, "EHRT"),
        ("pkv_sterbetafel_2026", 2, "BC"),
    ],
)
def test_published_tables_by_letter(shared_data, name, header_rows, letters):
    path = shared_data / "tables" / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[header_rows:]
    for letter in letters:
        at = ord(letter) - ord("A")
        expected = [[float(row[0]), float(row[at])] for row in rows if row[at]]
        assert table(path, male=letter)[["age", "male"]].to_numpy().tolist() == expected


def test_blocks_side_by_side(shared_data):
    path = shared_data / "tables" / "Germany_Endowments_DAV2008T.csv"
    assert table(path, male="H", female="R").iloc[0].tolist() == [6, 0, 0.006113, 0.005088]


def test_the_published_xls(shared_data):
    found = table(shared_data / "tables" / "pkv_sterbetafel_2017.xls")
    assert (len(found), found.iloc[-1].tolist()) == (103, [105, 102, 0.28514, 0.27288])


def test_a_repeated_header_lists_its_letters(shared_data):
    with pytest.raises(InputError, match=r"B \(Grundtafel / Bestand / Männer\), D .*, F "):
        table(shared_data / "tables" / "Germany_Annuities_DAV2004R_AVBase.csv", male="Männer")


def test_columns_that_differ_by_case_only(shared_data):
    source = Source(shared_data / "vitalplus" / "rechnungsgrundlagen_M.csv")
    columns = [Column(name, "number", (f"{name}x",)) for name in "kKqw"]
    first = [2, 21, 1.0375, 1972.2948, 0.000382, 0.105]
    assert read_table(source, AGE, columns).iloc[0].tolist() == first
    assert read_table(source, AGE, columns[1:2]).K[0] == 1972.2948
    assert read_table(replace(source, columns={"K": "K_x"}), AGE, columns[1:2]).K[0] == 1972.2948


@pytest.mark.parametrize(
    "text",
    [
        "Alter;qx\n0;0,0035\n1;0,004\n",
        "Alter;qx in ‰\n0;3,5\n1;4\n",
        "Alter;1000 qx\n0;3,5\n1;4\n",
        "Alter;qx\nJahre;in ‰\n0;3,5\n1;4\n",
        "2026\n\nAlter;qx\n\n1;0,4 %\n;\n0;0,35 %\nSumme;0,75 %\nQuelle: erfunden\n",
        "Alter;qx;qy\n0;0,0035;\n1;0,004;\n2;;\n",
    ],
)
def test_forms_of_a_table(csv_file, text):
    assert table(csv_file(text)).iloc[:, 1:].to_numpy().tolist() == [[0, 0.0035], [1, 0.004]]


def test_a_table_without_headers(csv_file):
    assert table(csv_file("0;0,1\n1;0,2\n"), age="A", male="B").male.tolist() == [0.1, 0.2]


def test_each_block_keeps_its_own_ages(csv_file):
    found = table(csv_file("Alter,qx,Alter,qy\n0,0.1,1,0.3\n1,0.2,2,0.4\n2,0.5,,\n"))
    assert found.fillna(-1).iloc[:, 1:].to_numpy().tolist() == [
        [0, 0.1, -1],
        [1, 0.2, 0.3],
        [2, 0.5, 0.4],
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0.1\n3,0.1", 'row 3, Alter = "3": The table has no row for age 1 to 2'),
        ("0,0.1\n0,0.1", 'row 3, Alter = "0": Row 2 has the same age'),
        ("0,0.1\n1,\n2,0.1", "row 3, qx: The cell is empty"),
        ("O,0.1\n1,0.1", 'row 2, Alter = "O": This is not a number'),
        ("0,abc\n1,0.1", 'row 2, qx = "abc": This is not a number'),
        ("0+,0.1\n1,0.1", 'row 2, Alter = "0\\+"'),
        ("0,0.1\n1,0,2", "row 3: The row has 3 cells"),
        ("0,\n1,", "qx: The column is empty"),
        ("", "no values"),
    ],
)
def test_faults_name_their_row(csv_file, rows, message):
    with pytest.raises(InputError, match=message) as raised:
        table(csv_file(f"Alter,qx\n{rows}\n"))
    assert len(raised.value.faults) == 1


def test_a_column_that_was_named_must_have_values(csv_file):
    with pytest.raises(InputError, match="qy: The column is empty"):
        table(csv_file("x,qx,qy\n0,0.1,\n"), female="qy")


def test_a_curve_may_have_gaps(csv_file):
    assert table(csv_file("x,qx\n1,0.1\n5,0.2\n"), gaps=True).age.tolist() == [1, 5]


def test_a_unit_in_the_title_is_not_overlooked(csv_file):
    with pytest.raises(InputError, match="title names a unit"):
        table(csv_file("Sterbetafel in ‰\nAlter;qx\n0;0,5\n1;0,4\n"))


@pytest.mark.parametrize("last", ["2 Jahre", "2+", "2 und älter", "2 Jahre und mehr", "2 years"])
def test_ages_with_a_word(csv_file, last):
    text = f"Titel\n;qx;\n2022/24;;\n0 Jahre;0,3;e\n1 Jahr;0,2;e\n{last};1;e\n___\nStand: heute\n"
    found = table(csv_file(text))
    assert found.iloc[:, 1:].to_numpy().tolist() == [[0, 0.3], [1, 0.2], [2, 1]]


def test_the_table_of_destatis_as_delivered(shared_data):
    found = table(shared_data / "tables" / "destatis_2022_24.csv", male="B", female="weiblich")
    assert found.iloc[[0, -1], 1:].to_numpy().tolist() == [
        [0, 0.00338118, 0.00299336],
        [100, 0.42042179, 0.37225504],
    ]


def test_a_table_that_is_read_again_follows_its_file_and_settings(csv_file):
    first = table(path := csv_file("x,a,b\n0,0.1,0.2\n"), male="a")
    first.loc[0, "male"] = 9
    assert [table(path, male=name).male[0] for name in "aba"] == [0.1, 0.2, 0.1]
    assert table(csv_file("x,a,b\n0,0.3,0.2\n"), male="a").male[0] == 0.3
