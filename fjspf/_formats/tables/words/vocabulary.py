"""The words that planners use beside the roles' headings, without case, spaces or accents."""

PRODUCTS = ("part", "product", "item", "material", "article", "sku", "artikel")
PARTS = (
    "optimistic opt min minimum low lower lo best shortest optimistisch optimista optimiste",
    "likely mostlikely ml mode modal mid middle typical nominal normal probable likeliest peak "
    "usual realistic wahrscheinlich",
    "pessimistic pess pes max maximum high upper hi worst longest pessimistisch pesimista "
    "pessimiste",
)
UNIT_WORDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten", "minutos"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "stunden", "heures", "horas"), "hours"),
    **dict.fromkeys(("d", "day", "days", "tage", "jours"), "days"),
}
SHEETS = {
    "orders": "orders order jobs workorders demand auftrage",
    "machines": "machines resources workcenters workcentres maschinen",
    "changeovers": "changeovers changeover setups setupmatrix changeovermatrix",
    "shifts": "shifts calendar workinghours schichten",
    "holidays": "holidays breaks downtime maintenance feiertage",
    "settings": "settings",
}
PRIORITIES = {"rush": 4, "urgent": 4, "high": 3, "medium": 2, "normal": 2, "low": 1}


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Beside a unit or "time", these mean the processing time, and these change no meaning.
WORKING = _set("run running runtime cycle machine work op operation process unit piece prod")
QUALIFIERS = _set("in std standard planned plan estimated est")

# Statuses. An inactive row is left out alone, but a closed one takes its alternatives along.
CLOSED = _set("completed complete done finished closed cancelled canceled shipped fertig erledigt")
CLOSED_CODES = _set("cnf teco clsd")  # SAP lists them among others
INACTIVE = _set("inactive obsolete deleted disabled")
ON_HOLD = frozenset(("hold", "on hold", "blocked", "in progress", "started"))
OPEN = _set("open rel released planned new crtd created notstarted pending todo firm ready offen")
ACTIVE = _set("active enabled include aktiv")  # headings over yes and no

# What stands in a machine's cell when it names none.
NO_MACHINE = _set(
    "- -- any all tbd tba n/a none ? unassigned external outside subcontract outsourced"
)
# What a machine's name may end in: the work that it does, what it is, or who made it.
TRADES = _set(
    "cut cutting sawing milling turning drilling boring grinding bending weld welding paint "
    "painting polishing deburring assembly"
)
MACHINE_KINDS = TRADES | _set(
    "saw bandsaw mill lathe drill grinder press brake laser plasma waterjet router punch shear "
    "welder oven furnace kiln washer printer cutter mixer extruder robot cnc vmc hmc edm bench "
    "booth sage frase drehbank presse torno fresadora "
    "haas mazak okuma dmg mori trumpf amada makino doosan hurco hermle fanuc bystronic arburg"
)
# Words in the heading of a column that is no machine,
OTHER_DATA = _set(
    "priority prio weight quantity qty amount size menge cost price customer client kunde material "
    "note notes comment comments remark remarks description bemerkung date setup total unnamed "
    "index id desc name text sum colour color"
)
# of one whose numbers change no plan,
LABELS = _set(
    "id no nr num number code index row line pos position rev revision version drawing ref "
    "reference plant site cost costs price value energy power kwh kg lb lbs mm year zip unnamed "
    "customer note notes comment comments description"
)
# of one that would change the plan if it could be used,
WEIGHTY = _set(
    "queue teardown overlap efficiency scrap yield tool fixture mold mould parent successor "
    "capacity alternative alternate alt remaining done completed hold lead time duration "
    "qty quantity pieces pcs operators workers cavities basis repeats passes cycles format"
)
# of one that may well differ between an operation's alternatives,
OF_ALTERNATIVES = _set(
    "machine resource center centre cost costs rate price power energy note notes comment "
    "comments remark remarks alt alternative alternate option choice preference preferred primary "
    "priority rank tool fixture program speed efficiency scrap yield location hall area "
    "department dept vendor supplier"
)
# and of one that tells pieces of work apart.
OF_WORK = _set(
    "line pos position drawing component assembly variant suffix split customer routing revision"
)
LABOUR = _set("labor labour operator person")
