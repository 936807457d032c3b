"""The report as one web page, which holds its chart library and fetches nothing."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from fjspf._extras import needs_extra
from fjspf._reports.contents import VERSION, Contents, Table
from fjspf._reports.page_data import chart_data

LONGEST_UNWRAPPED = 48
MOST_OPEN_ROWS = 300  # past this many operations, the machines' lists start folded


def import_plotly() -> Any:
    with needs_extra("html", "Writing a web page"):
        from plotly import offline

    return offline


def page_bytes(contents: Contents) -> bytes:
    folded = contents.instance.num_operations > MOST_OPEN_ROWS
    tables = contents.summary(), contents.order_table(), contents.load_table()
    lists = (
        f"<details{'' if folded else ' open'}><summary>{_text(table.title)}</summary>"
        f"{_table(table._replace(note=''), contents, without='Machine')}</details>"
        for table in contents.machine_lists()
    )
    data = json.dumps(chart_data(contents), separators=(",", ":"), allow_nan=False)
    page = Template(_asset("page.html")).substitute(
        version=VERSION,
        title=_text(contents.title),
        headline=_text(contents.headline()),
        **{table.title.lower(): _table(table, contents) for table in tables},
        lists="\n".join(lists),
        data=data.replace("<", "\\u003c"),  # or a name could end the script
        plotly=import_plotly().get_plotlyjs(),
        script=_asset("page.js"),
    )
    return page.encode(errors="backslashreplace")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(text.replace("\0", " "))


def _cell(text: str) -> str:
    tag = 'td class="long"' if len(text) > LONGEST_UNWRAPPED else "td"
    return f"<{tag}>{_text(text)}</td>"


def _table(table: Table, contents: Contents, without: str | None = None) -> str:
    if not table.tones:
        return "<p>No work.</p>"
    columns = {heading: cells for heading, cells in table.columns.items() if heading != without}
    head = "".join(f"<th>{_text(heading)}</th>" for heading in columns)
    rows = (
        f'<tr class="{tone}">{"".join(_cell(contents.text(cell)) for cell in row)}</tr>'
        for tone, *row in zip(table.tones, *columns.values(), strict=True)
    )
    note = f'<p class="note">{_text(table.note)}</p>' if table.note else ""
    return f"{note}<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
