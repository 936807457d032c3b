"""A shop's times as whole numbers of ticks, in the arrays that kernels take."""

from fjspf._model.shop.exact.calendars import compared_hours, same_hours
from fjspf._model.shop.exact.ticks import count_ticks
from fjspf._model.shop.exact.times import ExactTimes, dense
from fjspf._model.shop.windows import Windows

__all__ = ["ExactTimes", "Windows", "compared_hours", "count_ticks", "dense", "same_hours"]
