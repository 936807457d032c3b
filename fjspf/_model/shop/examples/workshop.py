"""An invented pump works, with all that a shop without people can have. Times are in minutes."""

from typing import NamedTuple

from fjspf._model.shop.instance import Instance

Time = tuple[int, int, int]

START = "2026-04-28 06:00"  # a Tuesday
HOLIDAYS = ["2026-05-04"]  # the Monday after
MAINTENANCE = {"5-axis mill": [("2026-04-29 08:00", "2026-04-29 12:00")]}

DAYS = "Mon-Fri 6:00-11:30, 12:00-16:00"
DAYS_AND_NIGHTS = f"{DAYS}; Mon-Thu 22:00-6:00"
SHIFTS = {
    "Saw": DAYS,
    "Lathe": DAYS,
    "CNC lathe": DAYS_AND_NIGHTS,
    "Mill": DAYS,
    "5-axis mill": DAYS_AND_NIGHTS,
    "Grinder": DAYS,
    "Paint booth": DAYS,
    "Assembly bench": DAYS,
    "Test rig": DAYS,
}

# A cutting machine is cleaned between metals, and most of all before it cuts stainless steel.
METALS = {
    "iron": {"bronze": (20, 25, 40), "stainless": (40, 50, 75)},
    "bronze": {"iron": (10, 15, 20), "stainless": (25, 30, 45)},
    "stainless": {"iron": (10, 15, 20), "bronze": (15, 20, 30)},
}
COLOURS = {"blue": {"red": (35, 45, 60)}, "red": {"blue": (20, 25, 35)}}
CHANGEOVERS = dict.fromkeys(("Lathe", "CNC lathe", "Mill", "5-axis mill"), METALS) | {
    "Paint booth": COLOURS
}
SET_UP_FOR = {
    "Lathe": "bronze",
    "CNC lathe": "stainless",
    "Mill": "iron",
    "5-axis mill": "iron",
    "Paint booth": "blue",
}


class Step(NamedTuple):
    times: dict[str, Time]  # for one piece
    setup: Time | None = None
    wait: Time | None = None


PAINT = Step({"Paint booth": (5, 6, 8)}, wait=(180, 240, 360))  # it dries
ROUTINGS = {
    "casing": {
        "face": Step({"Mill": (15, 18, 26), "5-axis mill": (11, 13, 16)}),
        "bore": Step({"Lathe": (22, 28, 40), "CNC lathe": (16, 19, 24)}),
        "drill": Step({"Mill": (10, 12, 17), "5-axis mill": (7, 8, 10)}),
        "pressure test": Step({"Test rig": (6, 8, 13)}, setup=(15, 20, 30)),
    },
    "impeller": {
        "turn": Step({"Lathe": (13, 16, 23), "CNC lathe": (9, 11, 14)}),
        "vanes": Step({"5-axis mill": (26, 30, 38)}),
        "keyway": Step({"Mill": (5, 6, 9), "5-axis mill": (4, 5, 6)}),
        "balance": Step({"Grinder": (7, 10, 17)}, setup=(10, 15, 20)),
    },
    "shaft": {
        "cut": Step({"Saw": (4, 5, 7)}, setup=(5, 10, 15)),
        "turn": Step({"Lathe": (19, 24, 34), "CNC lathe": (13, 15, 19)}),
        # The shafts then go out to be hardened.
        "keyway": Step({"Mill": (6, 8, 11), "5-axis mill": (5, 6, 8)}, wait=(480, 600, 900)),
        "grind": Step({"Grinder": (11, 14, 20)}, setup=(20, 25, 35)),
    },
    "flange": {
        "cut": Step({"Saw": (2, 3, 4)}, setup=(5, 10, 15)),
        "turn": Step({"Lathe": (6, 8, 11), "CNC lathe": (4, 5, 7)}),
        "drill": Step({"Mill": (4, 5, 7), "5-axis mill": (2, 3, 4)}),
        "deburr": Step({"Grinder": (1, 2, 3), "Assembly bench": (2, 3, 5)}),
    },
    "pump": {
        "assemble": Step({"Assembly bench": (20, 25, 38)}),
        "test run": Step({"Test rig": (10, 12, 20)}, setup=(25, 30, 45)),
        "paint": PAINT,
        "pack": Step({"Assembly bench": (4, 5, 7)}),
    },
}


class Order(NamedTuple):
    product: str
    pieces: int
    family: str  # the metal of a part, or the colour of a pump
    due: str | None = None
    weight: int = 1
    after: tuple[str, ...] = ()
    release: str | None = None  # when its material comes


WATER = ("Water casings", "Water impellers", "Water shafts")
FIRE = ("Fire casings", "Fire impellers", "Fire shafts")
ORDERS = {
    "Water casings": Order("casing", 10, "iron"),
    "Water impellers": Order("impeller", 10, "bronze"),
    "Water shafts": Order("shaft", 10, "stainless"),
    "Water pumps": Order("pump", 10, "blue", "2026-05-01", 3, WATER),
    "Fire casings": Order("casing", 6, "iron"),
    "Fire impellers": Order("impeller", 6, "bronze"),
    "Fire shafts": Order("shaft", 6, "stainless"),
    "Fire pumps": Order("pump", 6, "red", "2026-04-30", 5, FIRE),
    "Dairy casings": Order("casing", 8, "stainless", "2026-04-30 12:00", 2, (), "2026-04-29"),
    "Dairy impellers": Order("impeller", 12, "stainless", "2026-04-29", 2),
    "Ferry impellers": Order("impeller", 5, "bronze", "2026-04-28", 4),
    "Mine shafts": Order("shaft", 12, "stainless", "2026-04-29", 2),
    "Mine casings": Order("casing", 8, "iron", "2026-04-29 12:00"),
    "Brewery flanges": Order("flange", 30, "stainless", "2026-04-29 12:00"),
    "Stock flanges": Order("flange", 40, "iron", "2026-04-30"),
}


def workshop() -> Instance:
    routings = [ROUTINGS[order.product] for order in ORDERS.values()]
    steps = {
        (job, name): step
        for job, routing in zip(ORDERS, routings, strict=True)
        for name, step in routing.items()
    }
    return Instance(
        {job: [step.times for step in ROUTINGS[x.product].values()] for job, x in ORDERS.items()},
        name="workshop",
        machine_names=list(SHIFTS),
        operation_names=[list(routing) for routing in routings],
        start=START,
        unit="minutes",
        quantities=[order.pieces for order in ORDERS.values()],
        per_piece=True,
        release_times=[order.release for order in ORDERS.values()],
        due_times=[order.due for order in ORDERS.values()],
        weights=[order.weight for order in ORDERS.values()],
        after=[order.after for order in ORDERS.values()],
        families=[order.family for order in ORDERS.values()],
        setups={key: step.setup for key, step in steps.items()},
        waits={key: step.wait for key, step in steps.items()},
        machine_families=SET_UP_FOR,
        changeovers=CHANGEOVERS,
        shifts=SHIFTS,
        breaks=MAINTENANCE,
        holidays=HOLIDAYS,
    )
