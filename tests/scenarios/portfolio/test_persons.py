import numpy as np
import pandas as pd
import pytest

from support.scenario_files import HEALTH, read, the_fault, write
from zillmer.contracts.faults import Findings
from zillmer.events.inputs import contract_frame, stated
from zillmer.scenarios import load_scenario
from zillmer.scenarios.portfolio import persons

TWO_FILES = '[run]\nportfolio = ["a.csv", "b.csv"]\n' + HEALTH
HEADER = "id,start,birth_date,sex,person\n"


@pytest.mark.parametrize("chunk_rows", [40, 1000])
def test_a_persons_contracts_come_in_one_chunk(tmp_path, monkeypatch, chunk_rows):
    random = np.random.default_rng(2)
    rows = pd.DataFrame({"id": range(300), "start": 2020, "entry_age": 30, "units": np.nan})
    rows["person"] = pd.Series(random.integers(0, 90, 300)).astype("str").where(rows["id"] % 7 > 0)
    second = rows[150:].assign(units=2, city="X", in_force_on="2026-01-01", status="paying")
    files = {"a_csv": rows[:150].to_csv(index=False), "b_csv": second.to_csv(index=False)}
    path = write(tmp_path, TWO_FILES, **files)
    expected = read(path)[0]
    monkeypatch.setattr(persons, "CHUNK_ROWS", chunk_rows)
    chunks = [contracts for contracts, _ in load_scenario(path).chunks(Findings())]
    assert (len(chunks) > 1) == (chunk_rows < 300)
    assert sum(stated(chunk, "person").nunique() for chunk in chunks) == rows["person"].nunique()
    together = contract_frame(pd.concat(chunks).sort_values("number"))
    pd.testing.assert_frame_equal(together, expected, check_categorical=False, check_like=True)
    assert together["id"].tolist() == [str(n) for n in range(300)]


@pytest.mark.parametrize(
    ("row", "field"), [("1980-05-06,m", "birth_date"), ("1980-05-05,f", "sex")]
)
def test_one_person_has_one_birth_date_and_one_sex(tmp_path, row, field):
    first = HEADER + "0,2020,1980-05-05,,P\n1,2020,1980-05-05,m,P\n2,2020,1990-01-01,f,Q\n"
    fault = the_fault(write(tmp_path, TWO_FILES, a_csv=first, b_csv=f"{HEADER}3,2021,{row},P\n"))
    assert (fault.file, fault.row, fault.field) == (str(tmp_path / "b.csv"), 2, field)
    assert f"row {2 if field == 'birth_date' else 3} of {tmp_path / 'a.csv'}" in fault.problem
    assert fault.remedy
