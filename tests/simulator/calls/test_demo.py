import pandas as pd

from support.command import zillmer
from support.pages import figure, headlines
from support.served import served
from zillmer.simulator import statement


def test_the_demo_is_a_book_taken_over_in_force(tmp_path):
    outcome, results = zillmer("demo", tmp_path), tmp_path / "results"
    assert (outcome.code, outcome.err) == (0, "")
    assert outcome.out.endswith(f"zillmer serve {results}\n")
    assert {"life-statement.pdf", "health-notice.pdf"} <= {path.name for path in results.iterdir()}
    with served(tmp_path / "desk", allow_booking=True) as site:
        page = headlines(site.get("/contracts/L-MUSTER?as_of=2026-12-20").text)
    letter = statement(results, "L-MUSTER", "2026-12-20")["figures"]
    assert figure(page["Instalment"]) == letter["instalment"] == 195.5
    assert figure(page["Payout on cancellation"]) == letter["benefits"]["surrender"]["total"]
    life = pd.read_csv(tmp_path / "life_contracts.csv")
    assert 0.05 < (life["status"] == "paid_up").mean() < 0.15
    assert (life[["surplus_account", "bonus_sum", "second_entry_age"]].count() > 100).all()
    health = pd.read_csv(tmp_path / "health_contracts.csv")
    assert (health["person"] == "P-MUSTER").sum() == 3
    differences = pd.read_csv(results / "takeover.csv")["difference"]
    assert len(differences) == life["in_force_on"].count() + health["in_force_on"].count() > 10_900
    assert 0.7 < (differences == 0).mean() < 0.9
