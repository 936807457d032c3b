from typing import Self, final

from fjspf._core.calendars import Calendars

def common_divisor(calendars: Calendars) -> int: ...

@final
class Hours:
    def __new__(cls, calendars: Calendars, base: float, unit: float, horizon: float) -> Self: ...
