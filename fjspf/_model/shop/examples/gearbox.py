"""An invented machine shop with nothing but fuzzy times."""

from fjspf._model.shop.instance import Instance

MACHINES = ("Saw", "Lathe", "CNC lathe", "Mill", "5-axis mill", "Grinder")

# Minutes for one batch. The manual machines are slower, and their times less sure.
JOBS = {
    "Drive shaft": {
        "cut": {"Saw": (8, 10, 14)},
        "turn": {"Lathe": (38, 50, 70), "CNC lathe": (28, 32, 40)},
        "keyway": {"Mill": (14, 18, 27), "5-axis mill": (11, 13, 16)},
        "grind": {"Grinder": (20, 25, 36)},
    },
    "Gear blank": {
        "cut": {"Saw": (10, 12, 17)},
        "turn": {"Lathe": (24, 30, 44), "CNC lathe": (18, 21, 26)},
        "teeth": {"Mill": (45, 60, 85), "5-axis mill": (34, 40, 50)},
        "grind": {"Grinder": (12, 16, 24)},
    },
    "Housing": {
        "face": {"Mill": (25, 32, 45), "5-axis mill": (18, 22, 28)},
        "bore": {"Lathe": (30, 40, 62), "CNC lathe": (24, 28, 37), "5-axis mill": (26, 30, 36)},
        "drill": {"Mill": (15, 20, 28), "5-axis mill": (10, 12, 15)},
    },
    "Flange": {
        "cut": {"Saw": (6, 8, 11)},
        "turn": {"Lathe": (20, 26, 38), "CNC lathe": (15, 18, 22)},
        "drill": {"Mill": (12, 16, 23), "5-axis mill": (8, 10, 13)},
    },
    "Spindle": {
        "cut": {"Saw": (7, 9, 13)},
        "turn": {"Lathe": (42, 55, 80), "CNC lathe": (30, 36, 46)},
        "thread": {"Lathe": (14, 18, 28), "CNC lathe": (9, 11, 14)},
        "grind": {"Grinder": (24, 30, 45)},
    },
    "Bracket": {
        "cut": {"Saw": (5, 6, 9), "Mill": (9, 12, 17)},
        "mill": {"Mill": (26, 34, 48), "5-axis mill": (19, 23, 29)},
        "finish": {"Grinder": (8, 10, 15), "Mill": (12, 15, 22)},
    },
    "Bushing": {
        "cut": {"Saw": (4, 5, 8), "Lathe": (6, 8, 12)},
        "turn": {"Lathe": (16, 20, 30), "CNC lathe": (12, 14, 18)},
        "grind": {"Grinder": (10, 14, 21)},
    },
}


def gearbox() -> Instance:
    return Instance(
        {job: list(steps.values()) for job, steps in JOBS.items()},
        name="gearbox",
        machine_names=MACHINES,
        operation_names=[list(steps) for steps in JOBS.values()],
    )
