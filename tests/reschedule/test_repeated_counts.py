"""Counts that come again, and orders that grow to make up for scrap."""

import pytest

import fjspf

SAW, MILL = ("A", 0), ("A", 1)
COUNTS = {"made": {SAW: 40}, "scrapped": {SAW: 10}}


def replan(plan, now, **events):
    plan = fjspf.Schedule.from_json(plan.to_json())
    return fjspf.reschedule(plan, now, iterations=0, **events).schedule


def shop(pieces):
    jobs = {"A": [{"Saw": 2}, {"Mill": 3}, {"Drill": 1}]}
    return fjspf.Instance(jobs, quantities=[pieces], per_piece=True)


def planned():
    return fjspf.solve(shop(100), iterations=1).schedule


@pytest.mark.parametrize(
    "mill", [{}, {"started": {MILL: 220}}, {"finished": {MILL: (220, 520)}, "made": {MILL: 100}}]
)
def test_an_order_that_grew_by_its_scrap_is_met_in_full(mill):
    news = {"finished": {SAW: (0, 220)}, "made": {SAW: 100}, "scrapped": {SAW: 10}}
    news = {key: news.get(key, {}) | mill.get(key, {}) for key in news | mill}
    now = 520 if "finished" in mill else 220
    plan = replan(planned(), now, **news, shop=shop(110))
    assert plan.makespan.b == replan(plan, now, shop=shop(110)).makespan.b == 220 + 300 + 100
    with pytest.raises(fjspf.InputError, match="finished for 110 pieces, but the shop has 111"):
        replan(planned(), now, **news, shop=shop(111))


def test_a_repeated_count_is_no_news_once_the_work_has_ended():
    plan = replan(planned(), 100, started={SAW: 0}, **COUNTS)
    ended = replan(plan, 210, finished={SAW: 200})
    for before in (plan, ended):
        assert replan(before, 210, started={SAW: 0}, finished={SAW: 200}, **COUNTS) == ended
        with pytest.raises(fjspf.InputError, match="only 51 of its 100 pieces"):
            replan(before, 210, finished={SAW: 200}, made={SAW: 41})
    assert replan(plan, 210, as_planned=True, **COUNTS) == replan(plan, 210, as_planned=True)
