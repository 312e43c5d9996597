"""The RfB's minimum allocation (KVAV § 22)."""

import pandas as pd
from pytest import approx

from support.scenario_files import ENDOWMENT, HEALTH, write
from zillmer.contracts.faults import Findings
from zillmer.scenarios.model.health_limits import RfbModel
from zillmer.simulator import run
from zillmer.simulator.projection.rfb import rfb_account


def test_it_is_a_share_of_the_health_surplus_less_the_excess_interest():
    projection = pd.DataFrame(
        {
            "year": [2026, 2026, 2027, 2028],
            "tariff": ["H", "LIFE", "H", "H"],
            "risk_surplus": [600, 9999, -900, 50],
            "interest_surplus": [300, 0, 300, 0],
            "cost_surplus": [60, 0, 0, 0],
            "lapse_surplus": [40, 0, 0, 0],
            "participation_credited": [270, 500, 270, 0],
            "limitation_cost": [0, 0, 200, 0],
            "participation_paid": [0, 400, 0, 0],
        }
    )
    rfb = RfbModel.model_validate({"minimum_share": 0.8, "allocation": {"2028": 100}})
    account = rfb_account(rfb, projection, Findings(), ["H"])
    assert account["allocation"].tolist() == [530, 0, 100]
    assert account["closing_balance"].tolist() == [530, 330, 430]


def test_a_run_allocates_it(tmp_path):
    text = "[run]\nfrom = 2026-01-01\nuntil = 2026-12-31\n" + HEALTH + ENDOWMENT
    text += "[assumptions]\nclaims_factor = 0.95\n[rfb]\nminimum_share = 0.8\n"
    text += '[[contracts]]\nid = "a"\ntariff = "PKV"\nstart = 2026-01-01\nentry_age = 40\n'
    (allocation,) = run(write(tmp_path, text)).tables["rfb"]["allocation"]
    assert allocation == approx(0.8 * 0.05 * 3000)
