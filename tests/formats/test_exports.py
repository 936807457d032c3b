"""Planners' files that once went wrong. Each gives its shop or a refusal, and never a warning."""

import csv
import json
from pathlib import Path

import pytest

import fjspf
from fjspf import InputError

pytestmark = pytest.mark.filterwarnings("error")

FILES = Path(__file__).with_name("files")


def cases(folder):
    with open(FILES / folder / "expected.csv", newline="", encoding="utf-8") as file:
        return [pytest.param(folder, row, id=row["file"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize(("folder", "case"), cases("exports") + cases("sheets"))
def test_a_file_gives_its_shop_or_a_refusal_that_names_the_cause(folder, case):
    value, naming = case.get("value", case.get("makespan")), case["or_refusal_naming"]
    try:
        shop = fjspf.read(FILES / folder / case["file"], **json.loads(case["options"] or "{}"))
        found = fjspf.solve(shop, objective=case.get("objective", "makespan"), iterations=300)
    except InputError as error:
        said = str(error).removeprefix(str(FILES / folder / case["file"]))
        assert naming and naming.lower() in said.lower(), said
    else:
        assert value, "it must be refused"
        assert found.value == pytest.approx(float(value), abs=0.001)
