import runpy
from pathlib import Path


def test_replanning_finishes_sooner_than_the_old_order():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "working_day.py"))
    replanned, kept = example["compare"](days=8, iterations=200)
    assert replanned < 0.95 * kept
