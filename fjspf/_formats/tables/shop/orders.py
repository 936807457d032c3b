"""A table of orders, each of which takes its operations from its product's routing."""

from collections import defaultdict
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, shown
from fjspf._formats.tables.meaning.column_map import ColumnMap, bare_map
from fjspf._formats.tables.meaning.job_keys import first_difference, job_names
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.row_facts import row_facts
from fjspf._formats.tables.shop.statuses import furthest, of_whole_job
from fjspf._formats.tables.shop.unused import carried_columns, warn_of_unused
from fjspf._formats.tables.shop.work import Work
from fjspf._formats.tables.sources.grid import Table
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import JOB, roles_of
from fjspf._model.limits import check_size


def map_orders(table: Table, request: Request) -> ColumnMap:
    found = bare_map(table, request)
    columns = found.columns
    products = columns.products()
    product = columns.given.get("product") or tuple(products[:1])
    orders = [column for column in columns.candidates("job") if column not in products]
    key = columns.given.get("job") or tuple(orders[:1]) or product
    if not key:
        raise columns.missing("a column for the order")
    if product and first_difference(job_names(found.body, key), found.body.names(product[0])):
        key = tuple(sorted({*key, *product}))  # an order of several products is several jobs
    found.put("job", *key)
    found.put("product", *product)
    found.add(*roles_of(JOB), "family")
    found.put("release", *(() if "release" in found.roles else columns.span("ready")))
    return found


def are_unrelated(work: Work, routings: ColumnMap, orders: Fields) -> bool:
    """Whether the work has jobs of its own, and no order names any of them."""
    roles = orders.map.roles
    if orders.request.columns or (
        "product" in roles and headings.is_product(routings.heading("job"))
    ):
        return False
    named = {*job_names(orders.body, roles["job"]), *orders.names("product")}
    return named.isdisjoint(filter(None, work.jobs))


def joined(work: Work, routings: ColumnMap, orders: Fields) -> Work:
    """The routings' rows, once for each order that uses them. An order's own facts come first."""
    body, roles = orders.body, orders.map.roles
    jobs = job_names(body, roles["job"])
    by_product = "product" in roles and (
        "product" in routings.columns.given
        or headings.is_product(routings.heading("job"))
        or not set(jobs) & set(work.jobs)
    )
    keys = orders.names("product") if by_product else jobs
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, key in enumerate(work.jobs):
        rows_of[key].append(row)
    first: dict[str, int] = {}
    for order, (job, key) in enumerate(zip(jobs, keys, strict=True)):
        if not key or key not in rows_of:
            raise InputError(
                f"{body.place(order)}: order {shown(job)} needs a routing for {shown(key)}, "
                "but there is none"
            )
        if first.setdefault(job, order) != order:
            raise InputError(
                f"{body.place(order)}: order {shown(job)} is in {body.place(first[job])} too"
            )
    if not by_product and (unordered := [key for key in rows_of if key and key not in first]):
        orders.request.concerns.append(
            f"it lacks {listed(unordered)}, whose operations are not planned: add them to plan them"
        )
    check_size(options=sum(len(rows_of[key]) for key in keys))
    owners = [order for order, key in enumerate(keys) for _ in rows_of[key]]
    work = work.take([row for key in keys for row in rows_of[key]])
    work.jobs = [jobs[order] for order in owners]
    facts = row_facts(orders)
    if "pieces" in work.facts and "quantity" in roles:
        facts["quantity"] = orders.numbers("quantity")
        if None in facts["quantity"]:
            place = body.cell(facts["quantity"].index(None), roles["quantity"][0])
            raise InputError(f"{place}: the quantity is missing, and times are per piece")
    for role, values in facts.items():
        own = work.facts.get(role, [None] * len(owners))
        work.facts[role] = [
            _combined(role, values[order], known) for order, known in zip(owners, own, strict=True)
        ]
    warn_of_unused(orders)
    for heading, texts in carried_columns(orders).items():
        work.carried[heading] = [texts[order] for order in owners]
    return work


def _combined(role: str, of_order: Any, of_step: Any) -> Any:
    if role == "status":
        return furthest(of_whole_job(of_order), of_step)
    return of_step if of_order is None else of_order
