import json
import runpy
from pathlib import Path

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "working_day.py"))


def test_the_service_answers_in_plain_data():
    answers = dict(EXAMPLE["working_day"]())
    assert json.loads(json.dumps(answers)) == answers

    first, second, why = answers["07:00"], answers["07:10"], answers["why"]
    assert [(x["name"], x["old"], x["new"]) for x in first["applied"]] == [("Shafts", 30, 40)]
    assert first["in the log"] == second["in the log"] == ["Pins"]
    # The axles take 100 minutes at their most likely, and cannot start before seven.
    assert "2026-03-02 08:40" < answers["quote"] < "2026-03-02 14:00"
    assert ("Axles", "new") in [(x["name"], x["what"]) for x in second["applied"]]
    # Forty shafts take 3 minutes each on the saw, and 7 on the lathe that they are locked to.
    assert second["broken locks"] == [] and why["times"]["work"] == 40 * (3 + 7)
    assert sum(why["times"].values()) == why["finish"]
    axles = next(x for x in second["finishes"] if x["job_name"] == "Axles")
    assert (axles["old_finish"], axles["due"]) == (None, answers["quote"])


def test_the_news_tell_a_broken_lock_from_a_missed_deadline():
    rods = EXAMPLE["order"]("Rods", 1, deadline=1)
    shop = {"version": 3, "machines": ["Saw", "Lathe", "CNC lathe"], "jobs": [rods]}
    replan, state = EXAMPLE["replan"], EXAMPLE["first_plan"](shop)
    state, news = replan(state, 0, shop, locks={("Rods", "turn"): "Lathe"})
    assert news["broken locks"] == []
    assert [(x["kinds"], x["new_machine"]) for x in news["changes"]] == [(["machine"], "Lathe")]
    news = replan(state, 0, shop, down={"Lathe": None})[1]
    assert [(x["job"], x["operation"]) for x in news["broken locks"]] == [("Rods", "turn")]
