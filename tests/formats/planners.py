"""Shared by the tests of planners' sheets."""

import warnings

import fjspf
from fjspf import IgnoredDataWarning

ONE = "job,op,machine,time"


def read_and_warning(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IgnoredDataWarning)
        shop = fjspf.read(path, **options)
    return shop, "".join(str(each.message).removeprefix(f"{path}: ") for each in caught)


def work_of(shop):
    names = shop.machine_names
    return [[{names[m]: t.b for m, t in times.items()} for times in job] for job in shop.jobs]
