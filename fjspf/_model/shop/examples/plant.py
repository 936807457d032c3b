"""An invented works for hydraulic cylinders, with people, a tool and hard limits.

Times are in minutes.
"""

from typing import Any, NamedTuple

from fjspf._model.shop.instance import Instance

Time = tuple[int, int, int]

START = "2026-05-11 06:00"  # a Monday
MACHINES = ("Saw", "Lathe", "CNC lathe", "Mill", "Welding bay", "Assembly bench", "Test rig")
MACHINE_SHIFTS = "Mon-Fri 6:00-22:00"

EARLY, LATE = "Mon-Fri 6:00-14:00", "Mon-Fri 14:00-22:00"
DAYS = "Mon-Fri 7:00-12:00, 12:30-15:30"
PEOPLE = {"Setter": 2, "Ann": 1, "Ben": 1, "Carla": 1, "Dev": 1, "Eva": 1}
TOOLS = {"Steady rest": 1}  # it holds long work, on either lathe
SHIFTS = {
    "Setter": "Mon-Fri 6:00-16:00",
    "Ann": EARLY,
    "Ben": LATE,
    "Carla": DAYS,
    "Dev": DAYS,
    "Eva": DAYS,
}
ABSENCES = {"Carla": ["2026-05-12"]}

# Who can run each machine. Welders are not listed, since each has times of their own.
OPERATORS = {
    "Saw": ["Ben", "Carla", "Eva"],
    "Lathe": ["Ann", "Ben"],
    "CNC lathe": ["Ann", "Ben", "Carla"],
    "Mill": ["Ben", "Carla"],
    "Assembly bench": ["Dev", "Eva"],
    "Test rig": ["Eva"],
}
SET_BY_A_SETTER = ("Lathe", "CNC lathe", "Mill", "Test rig")
# In money for each minute.
MACHINE_RATES = {"Saw": 0.2, "Lathe": 0.5, "CNC lathe": 1.25, "Mill": 0.75, "Welding bay": 0.4}
WAGES = {"Setter": 0.8, "Ann": 0.6, "Ben": 0.7, "Carla": 0.6, "Dev": 0.75, "Eva": 0.55}
PLATER = {"Plater": "Mon-Fri 8:00-16:00"}


class Step(NamedTuple):
    times: dict[str, Time | dict[str, Time]]  # for one piece, by machine and perhaps by person
    setup: Time | None = None
    tool: str | None = None
    at_plater: Time | None = None  # the wait after it, in the plater's working hours


ROUTINGS = {
    "barrel": {
        "cut": Step({"Saw": (4, 5, 7)}),
        "bore": Step(
            {"Lathe": (20, 24, 30), "CNC lathe": (14, 16, 20)}, (30, 40, 55), "Steady rest"
        ),
        "ports": Step({"Mill": (9, 11, 14)}, (20, 25, 35)),
        "weld": Step({"Welding bay": {"Dev": (15, 18, 23), "Eva": (22, 26, 34)}}),
    },
    "rod": {
        "cut": Step({"Saw": (3, 4, 5)}),
        "turn": Step(
            {"Lathe": (13, 15, 19), "CNC lathe": (9, 10, 13)},
            (25, 30, 45),
            "Steady rest",
            at_plater=(360, 420, 480),
        ),
        "weld eye": Step({"Welding bay": {"Dev": (7, 8, 11), "Eva": (10, 12, 16)}}),
    },
    "gland": {
        "cut": Step({"Saw": (1, 2, 3)}),
        "turn": Step({"Lathe": (8, 9, 12), "CNC lathe": (5, 6, 8)}, (35, 45, 60)),
        "drill": Step({"Mill": (3, 4, 5)}, (15, 20, 30)),
    },
    "cylinder": {
        "assemble": Step({"Assembly bench": (18, 22, 28)}),
        "pressure test": Step({"Test rig": (9, 10, 13)}, (20, 25, 35)),
    },
}


class Order(NamedTuple):
    product: str
    pieces: int
    due: str | None = None
    weight: int = 1
    after: tuple[str, ...] = ()
    deadline: str | None = None  # when its lorry leaves


ORDERS = {
    "Crane barrels": Order("barrel", 6),
    "Crane rods": Order("rod", 6),
    "Crane cylinders": Order("cylinder", 6, "2026-05-15", 2, ("Crane barrels", "Crane rods")),
    "Tipper barrels": Order("barrel", 10),
    "Tipper rods": Order("rod", 10),
    "Tipper cylinders": Order("cylinder", 10, "2026-05-13", 4, ("Tipper barrels", "Tipper rods")),
    "Ferry barrels": Order("barrel", 4),
    "Ferry rods": Order("rod", 4),
    "Ferry cylinders": Order(
        "cylinder", 4, None, 1, ("Ferry barrels", "Ferry rods"), "2026-05-14 15:00"
    ),
    "Press barrels": Order("barrel", 8, "2026-05-12 12:00", 3),
    "Digger rods": Order("rod", 12, "2026-05-13", 2),
    "Export glands": Order("gland", 20, deadline="2026-05-12 18:00"),
    "Stock glands": Order("gland", 30, "2026-05-14"),
}
# The crane maker's inspector watches the test, and comes on Friday morning only.
WITNESSED = ("Crane cylinders", "pressure test")
INSPECTOR_COMES, LAST_START = "2026-05-15 09:00", "2026-05-15 11:00"


def plant() -> Instance:
    routings = {job: ROUTINGS[order.product] for job, order in ORDERS.items()}
    steps = {(job, name): step for job in ORDERS for name, step in routings[job].items()}
    return Instance(
        {job: [step.times for step in routing.values()] for job, routing in routings.items()},
        name="plant",
        machine_names=MACHINES,
        operation_names=[list(routing) for routing in routings.values()],
        start=START,
        unit="minutes",
        quantities=[order.pieces for order in ORDERS.values()],
        per_piece=True,
        due_times=[order.due for order in ORDERS.values()],
        weights=[order.weight for order in ORDERS.values()],
        after=[order.after for order in ORDERS.values()],
        setups={key: step.setup for key, step in steps.items()},
        shifts=MACHINE_SHIFTS,
        resources=PEOPLE | TOOLS,
        resource_shifts=SHIFTS,
        resource_breaks=ABSENCES,
        machine_needs={machine: _crew(machine) for machine in OPERATORS},
        needs={key: step.tool for key, step in steps.items() if step.tool},
        calendars=PLATER,
        waits={key: step.at_plater for key, step in steps.items()},
        wait_calendars={key: "Plater" for key, step in steps.items() if step.at_plater},
        earliest_starts={WITNESSED: INSPECTOR_COMES},
        latest_starts={WITNESSED: LAST_START},
        deadlines=[order.deadline for order in ORDERS.values()],
        rates=MACHINE_RATES,
        resource_rates=WAGES,
    )


def _crew(machine: str) -> list[dict[str, Any]]:
    setter = [{"any": "Setter", "during": "setup"}] if machine in SET_BY_A_SETTER else []
    return [{"any": OPERATORS[machine], "during": "run"}, *setter]
