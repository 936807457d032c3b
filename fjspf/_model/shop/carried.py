"""The carried columns that the package itself fills in, and reads again."""

from typing import Any

from fjspf._model.shop.instance import Instance, data_of

STEP, OPERATION = "Step", "Operation"  # a step's own number and name, if its name is not that
PRIORITY = "Priority"  # from which a job's weight was made
ORIGINALS = {
    "due_times": "Original due",
    "release_times": "Original release",
    "deadlines": "Original deadline",
}


def step_numbers(shop: Instance, job: int) -> tuple[str, ...]:
    """The numbers that the plant gave to a job's steps, or else their positions from 1."""
    names, carried = shop.operation_names[job], data_of(shop).details.carried
    own = tuple(carried.get((job, step), {}).get(STEP, "") for step in range(len(names)))
    if all(own) and len(set(own)) == len(own):
        return own
    if all(name.replace(".", "").isdecimal() for name in names):
        return names
    return tuple(str(step + 1) for step in range(len(names)))


def moment_text(shop: Instance, keyword: str, job: int) -> str:
    """A job's due time, release or deadline, as `ORIGINALS` hold it."""
    moment: Any = getattr(data_of(shop).details, keyword).get(job)
    if moment is None:
        return "none"
    number = getattr(moment, "b", moment)
    return f"{number:.15g}" if shop.start is None else str(shop.date(number))
