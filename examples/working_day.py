"""A day in the life of a planning service, which takes and gives only plain data.

Between two requests it keeps nothing but `state`, which is JSON text that a database could hold.

    python examples/working_day.py
"""

import json

import fjspf

SEARCH = {"iterations": 20_000}  # a real service would give a time_limit


def stored(plan, log):
    return json.dumps({"plan": plan.to_dict(), "log": log.to_dict()})


def loaded(state):
    data = json.loads(state)
    return fjspf.Schedule.from_dict(data["plan"]), fjspf.Log.from_dict(data["log"])


def first_plan(shop):
    return stored(fjspf.solve(fjspf.Instance.from_dict(shop), **SEARCH).schedule, fjspf.Log())


def replan(state, now, shop, **events):
    """`shop` is the plant's current data. Returns the next state, and news with dates as text."""
    plan, log = loaded(state)
    today = fjspf.Instance.from_dict(shop)
    result = fjspf.reschedule(plan, now, shop=today, log=log, **events, **SEARCH)
    news = {
        "applied": list(result.applied),
        "changes": result.changes,
        "finishes": result.finishes,
        "broken locks": [lock._asdict() for lock in result.broken_locks],
        "in the log": [order["name"] for order in result.log.orders],
    }
    return stored(result.schedule, result.log), json.loads(json.dumps(news, default=str))


def promise(state, shop, job):
    """The date that is 90% sure for a new order. Asking changes nothing."""
    plan, log = loaded(state)
    new = fjspf.Instance.from_dict(shop | {"jobs": [job]})
    return str(fjspf.quote(plan, new, 0.9, log=log, **SEARCH).date)


def reasons(state, name):
    return loaded(state)[0].explain(name)


def order(name, pieces, **more):
    """Times are minutes for one piece: at best, most likely and at worst."""
    steps = {"cut": {"Saw": [2, 3, 5]}, "turn": {"Lathe": [9, 11, 15], "CNC lathe": [6, 7, 9]}}
    operations = [{"name": step, "times": x, "per_piece": True} for step, x in steps.items()]
    return {"name": name, "quantity": pieces, "operations": operations, **more}


def working_day():
    """Yields each answer of the service, as the day goes on."""
    shop = {
        "version": 3,
        "start": "2026-03-02 06:00",
        "unit": "minutes",
        "shifts": "Mon-Fri 6-14",
        "machines": ["Saw", "Lathe", "CNC lathe"],
        "jobs": [
            order("Pins", 5, due="2026-03-02 07:15"),
            order("Rods", 20, due="2026-03-02 11:00"),
            order("Shafts", 30, due="2026-03-03"),
        ],
    }
    state = first_plan(shop)

    # The floor reports its progress, and a customer has asked for more shafts.
    shop["jobs"][2]["quantity"] = 40
    progress = {
        "finished": {("Pins", "cut"): ("Saw", 0, 14), ("Pins", "turn"): ("CNC lathe", 14, 52)},
        "started": {("Rods", "cut"): ("Saw", 15)},
        "made": {("Rods", "cut"): 12},
        "scrapped": {("Rods", "cut"): 2},
    }
    state, news = replan(state, "2026-03-02 07:00", shop, **progress)
    yield "07:00", news

    # Sales ask for a date, and then enter the order with it.
    rush = order("Axles", 10)
    rush["due"] = promise(state, shop, rush)
    yield "quote", rush["due"]
    shop["jobs"].append(rush)

    # The foreman wants the shafts on the CNC lathe, which will work longer for them.
    wishes = {
        "locks": {("Shafts", "turn"): "CNC lathe"},
        "overtime": {"CNC lathe": "2026-03-02 14-16"},
    }
    state, news = replan(state, "2026-03-02 07:10", shop, **wishes)
    yield "07:10", news
    yield "why", reasons(state, "Shafts")


if __name__ == "__main__":
    for title, answer in working_day():
        print(title, json.dumps(answer, indent=2))
