"""Shifts that are given by date alone run out, and no plan may go past them."""

import math

from fjspf._errors import InputError
from fjspf._model.schedule.schedule import Schedule
from fjspf._model.shop.details.week import end_of_dates
from fjspf._model.shop.instance import data_of


def check_dates_suffice(schedule: Schedule) -> None:
    """Work past a machine's last date would stand in hours that nobody gave."""
    details = data_of(schedule.instance).details
    ends = {each: end_of_dates(*each, details.clock) for each in set(details.shifts.values())}
    lasts = {m: last for m, each in details.shifts.items() if (last := ends[each]) is not None}
    for row in schedule.records() if lasts else ():
        if row["end_c"] > (last := lasts.get(row["machine"], math.inf)):
            raise InputError(
                f"the shifts of machine {row['machine_name']!r} end at {details.clock.date(last)}, "
                f"but in the best plan found job {row['job_name']!r} may need it for longer: "
                "give it more dates, or weekly hours"
            )
