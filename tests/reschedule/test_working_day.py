import json
import runpy
from pathlib import Path


def test_the_service_answers_in_plain_data():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "working_day.py"))
    answers = dict(example["working_day"]())
    assert json.loads(json.dumps(answers)) == answers

    first, second, why = answers["07:00"], answers["07:10"], answers["why"]
    assert [(x["name"], x["old"], x["new"]) for x in first["applied"]] == [("Shafts", 30, 40)]
    assert first["in the log"] == second["in the log"] == ["Pins"]
    # The axles take 100 minutes at their most likely, and cannot start before seven.
    assert "2026-03-02 08:40" < answers["quote"] < "2026-03-02 14:00"
    assert ("Axles", "new") in [(x["name"], x["what"]) for x in second["applied"]]
    # Forty shafts take 3 minutes each on the saw, and 7 on the lathe that they are locked to.
    assert second["keeps its locks"] and why["times"]["work"] == 40 * (3 + 7)
    assert sum(why["times"].values()) == why["finish"]
