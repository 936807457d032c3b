"""Every key of a JSON file that bears on the plan is used, or the file is refused."""

import json
import re

import pytest

import fjspf
from fjspf import IgnoredDataWarning, InputError, Instance
from fjspf._formats.json import state_cells, with_state

pytestmark = pytest.mark.filterwarnings("error")
STEP = "jobs[0].operations[0]"


@pytest.fixture
def plan():
    jobs = {"A": [{"Saw": 9}], "B": [{"Mill": 1}], "C": [{"Mill": 1}]}
    shop = Instance(jobs, setups=[1, 5, 5], families=["x", "y", "y"])
    first = fjspf.Schedule(shop, [[(0, 0)], [(1, 0), (2, 0)]])
    return fjspf.reschedule(first, 2, as_planned=True, cancelled=["C"], iterations=0).schedule


@pytest.fixture
def edited(plan, tmp_path):
    """Reads the plan back with more keys at a place of its shop, or with None, of its own."""

    def read(place, **keys):
        plan.write(path := tmp_path / "plan.json")
        entry = document = json.loads(path.read_text())
        for part in () if place is None else ["instance", *re.findall(r"\w+", place)]:
            entry = entry[int(part) if part.isdigit() else part]
        entry.update(keys)
        path.write_text(json.dumps(document))
        return fjspf.read_schedule(path)

    return read


@pytest.mark.parametrize(
    ("place", "key"),
    [
        (None, "crews"),
        ("", "buffers"),
        ("", "transport"),
        ("machines[0]", "speed"),
        ("machines[0]", "shift"),
        ("machines[1].setup", "by"),
        ("jobs[1]", "earliness"),
        ("jobs[1]", "Due"),
        (STEP, "overlap"),
        (STEP, "max_wait"),
        (f"{STEP}.pinned", "paused"),
    ],
)
def test_an_unknown_key_is_refused_with_its_place(edited, place, key):
    with pytest.raises(
        InputError, match=rf"{re.escape(place or '')}: the key '{key}' is not known"
    ):
        edited(place, **{key: "5"})


def test_a_refusal_lists_every_key_and_the_likely_spelling(edited):
    with pytest.raises(InputError, match=r"'wiat'.*mean \"wait\".*'overlap'"):
        edited(STEP, wiat=1, overlap=2)


def test_a_remark_gets_only_a_warning(edited, plan):
    with pytest.warns(IgnoredDataWarning, match="ignored the keys 'Note', '_qty'"):
        assert edited("jobs[0]", Note="rush", _qty=5) == plan


@pytest.mark.parametrize("place", ["", None])
def test_version_1_refuses_newer_keys(edited, place):
    with pytest.raises(InputError, match=r'version 1 has no key .*set "version" to 3'):
        edited(place, version=1)


@pytest.mark.parametrize("slip", ["X", "x "])
def test_families_that_look_alike_are_refused(edited, slip):
    with pytest.raises(InputError, match=r"jobs\[1\]\.operations\[0\].* differ only in case"):
        edited("jobs[1].operations[0]", family=slip)


def test_a_shop_whose_families_look_alike_reads_back(tmp_path):
    shop = Instance([[{0: 1}], [{0: 1}]], families=["a", "A"], setups=[1, 1])
    shop.write(path := tmp_path / "shop.json")
    assert fjspf.read(path) == shop
    stored = json.loads(path.read_text()) | {"version": 2}
    del stored["distinct_families"]
    path.write_text(json.dumps(stored))
    with pytest.warns(IgnoredDataWarning, match="kept apart"):
        assert fjspf.read(path) == shop


def test_a_tables_cells_hold_the_rest_of_the_running_state(plan):
    shop = plan.instance
    bare = shop.replace(current_setups=None, past_setups=None, withdrawn=())
    found = with_state(bare, state_cells(shop)[::-1])
    assert (found, found.withdrawn, state_cells(bare)) == (shop, {"C"}, [])
    for cell in ("5", "[5]", '[{"machine": "Saw", "lock": 1}]', '[{"machine": "Saw", "setup": 1}]'):
        with pytest.raises(InputError, match="fjspf_state"):
            with_state(bare, [cell])
