"""The made shops of `bench.steady`."""

import fjspf

JOBS, STEPS = 300, 5
# What the generator's due times are multiplied by, and whether there are people.
SHOPS = {
    "loose": (1.3, False),
    "tight": (0.9, False),
    "loose-people": (1.3, True),
    "tight-people": (0.9, True),
}
MACHINES_A_PERSON = 1.5  # the generator's due times do not allow for that


def make_shop(name, jobs, machines, seed, **parts):
    factor, people = SHOPS[name]
    factor *= MACHINES_A_PERSON if people else 1
    parts |= {"work_centres": True, "due_dates": True, "people": people}
    shop = fjspf.generate(jobs, machines, operations=STEPS, seed=seed, **parts)
    return shop.replace(due_times=[due and round(factor * due) for due in shop.due_times])
