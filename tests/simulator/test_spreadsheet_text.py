import pandas as pd

from support.scenario_files import scenario
from zillmer.simulator import run
from zillmer.simulator.spreadsheet_text import GERMAN, csv_text


def test_amounts_keep_their_mark_and_whole_columns_have_none():
    frame = pd.DataFrame({"n": [1, 2, 3, 4], "a": [0.0, -0.0, None, 1e15], "b": [2.5, 3, 1e-7, -4]})
    lines = ["1,0.0,2.5", "2,0.0,3.0", "3,,0.0000001", "4,1000000000000000.0,-4.0"]
    assert "".join(csv_text(frame, header=False)).splitlines() == lines
    assert "".join(csv_text(frame[:1], GERMAN, header=False)) == "1;0,0;2,5\r\n"


def test_the_types_in_result_files_do_not_depend_on_the_figures(tmp_path):
    path = scenario(tmp_path, {"reserve": 5000})
    path.write_text(path.read_text() + "[assumptions]\ndiscount = 0\nmortality_factor = 0")
    run(path, tmp_path / "out", history="none")
    files = list((tmp_path / "out").glob("*.csv"))
    whole = {name for file in files for name in pd.read_csv(file).select_dtypes("int")}
    assert len(files) >= 5 and whole == {"year"}
