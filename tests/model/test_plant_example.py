"""The example that has people, a tool and hard limits."""

import fjspf
from fjspf._model.shop.features import RESOURCE_STATE, WHOLE_MODEL

SHOP = fjspf.example("plant")


def test_it_uses_every_part():
    parts = WHOLE_MODEL - RESOURCE_STATE - {"locks", "resource_overtime"}  # those come day by day
    assert [name for name in parts if not getattr(SHOP, name)] == []


def test_its_limits_can_be_kept_but_not_by_chance():
    assert fjspf.solve(SHOP, iterations=200_000).feasible
    careless = fjspf.solve(SHOP.replace(deadlines={}, latest_starts={}), iterations=20_000)
    assert any(by.b for by in careless.schedule.on(SHOP).missed.values())
