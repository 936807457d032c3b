"""The words that planners use, without case, spaces or accents."""


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A heading's words, run together. Where several columns could play a role, the earlier word wins.
HEADINGS = {
    "job": "job jobs workorder productionorder order wo part product item lot batch auftrag "
    "trabajo commande ordre pedido 工件 shoporder prodorder manufacturingorder mo salesorder "
    "orders material article sku artikel serial orderline so po customerorder fertigungsauftrag",
    "operation": "operation operations op oper task activity process arbeitsgang vorgang operacion "
    "operacao tarea tache 工序 opr",
    "step": "step steps sequence seq operationsequence opseq operationorder stage position pos "
    "schritt paso etape oprseq operseq routingstep routingseq",
    "machine": "machine machines mach mc resource workcenter workcentre workstation station "
    "equipment maschine arbeitsplatz maquina recurso 机器 eligiblemachines machinegroup "
    "resourcegroup wc workctr wkctr workcell resourcegrp machinetype",
    "time": "dauer zeit bearbeitungszeit laufzeit duree temps tiempo duracion tfn 时间 stuckzeit",
    "release": "release arrival materialavailable jobready",
    "earliest_start": "earlieststart notbefore startnotbefore startnoearlierthan",
    "latest_start": "lateststart startby muststartby startnolaterthan",
    "deadline": "harddeadline deadlinehard harddue duehard mustfinishby finishnolaterthan",
    "operator": "operator operators worker workers employee person bediener mitarbeiter werker "
    "employees machinist staff laborresource labourresource runby who",
    "setter": "setter setters setupoperator setupperson setuptechnician einrichter setupby setby",
    "tool": "tool tools tooling fixture fixtures jig jigs mold mould die werkzeug vorrichtung",
    "needs": "needs",
    "machine_needs": "machineneeds",
    "wait_calendar": "waitcalendar",
    "due": "due deadline delivery dueby promised promisedate needby needdate requiredby "
    "requireddate shipdate reqdue reqduedate liefertermin termin",
    "weight": "weight jobweight tardinessweight importance",
    "priority": "priority prio prioritat urgency",
    "quantity": "quantity qty orderqty orderquantity pieces pcs lotsize batchsize lotqty batchqty "
    "qtyordered quantityordered orderedqty jobqty openqty operationquantity opqty makeqty runqty "
    "plannedqty plannedquantity requiredqty qtyrequired woqty prodqty units menge stuckzahl "
    "anzahl cantidad quantite",
    "predecessor": "predecessor predecessors after dependson requires pred vorganger "
    "predecessorjob predecessorjobs predecessororder",
    "status": "status state opstatus operationstatus systemstatus statut estado stato",
    "job_status": "orderstatus jobstatus wostatus workorderstatus",
    "active": "active enabled include aktiv",
    "done": "done completed complete finished closed cancelled canceled inactive deleted erledigt",
    "family": "family setupfamily setupgroup productfamily partfamily setupfor",
    "setup": "setup changeover rustzeit rusten",
    "wait": "wait waitafter waiting drying cooling curing lag liegezeit",
    "wait_before": "waitbefore",
    "move": "move transport transfer transportzeit",
    "base_quantity": "basequantity baseqty basismenge per perqty",
    "now": "now",
    "lock": "lock locked locks lockedstart lockstart lockedto fixedstart fixiert",
    "ready": "ready machineready availablefrom machineavailable machineavailablefrom",
    "retired": "retired",
    "machine_position": "machineposition",
    "pinned_start": "pinnedstart",
    "pinned_end": "pinnedend",
    "count": "machinecount numberofmachines noofmachines nummachines parallelmachines machineqty",
    "members": "members",
    "unit": "timeunit unit uom rununit durationunit einheit zeiteinheit timeuom runuom runmethod",
    "shifts": "shifts shift workinghours calendar",
    "start": "start begin",
    "end": "end finish",
    "actual_start": "actualstart actualbegin actstart started iststart",
    "actual_end": "actualend actualfinish actend actfinish ended istende",
    "done_quantity": "completedqty qtycompleted qtycomplete completedquantity quantitycompleted "
    "qtydone doneqty goodqty qtygood confirmedqty yield gutmenge donequantity quantitydone "
    "goodquantity goodpieces piecesdone",
}
_FROM, _TO = "from start begin von beginn", "to end until finish bis ende"
_WHO = f"person {HEADINGS['operator']} setter tool fixture"
_SPAN = {
    "from": f"{_FROM} date day datum holiday firstday startdate fromdate starttime",
    "to": f"{_TO} lastday enddate todate endtime",
}
_ON_DATES = {**_SPAN, "resource": f"{_WHO} name resource who", "shifts": "hours workinghours time"}
_LISTED = {
    "count": "count quantity qty anzahl headcount copies qtyavailable availableqty onhand "
    "qtyonhand instock",
    "shifts": "workinghours hours",
    "absences": "absences absence absent away leave holidays vacation daysoff closed",
    "group": "group role trade team pool",
}
_HOURS = {
    "days": "days weekdays workingdays workdays",
    "from": "from starttime shiftstart fromtime",
    "to": "to until endtime shiftend totime",
}
# In some kinds of table, these come first.
OWN_HEADINGS = {
    "orders": {"release": "ready availablefrom earlieststart notbefore"},
    "machines": {**_HOURS, "count": "count quantity qty anzahl", "family": "currentfamily"},
    "people": {
        **_LISTED,
        **_HOURS,
        "resource": f"name {_WHO} people resource id",
        "skills": "skills skill machines machine canrun runs qualifications",
        "setup_skills": "setsup setupskills cansetup",
    },
    "tools": {**_LISTED, **_HOURS, "resource": f"name {HEADINGS['tool']} resource id"},
    "calendars": {**_LISTED, **_HOURS, "wait_calendar": "calendar name"},
    **dict.fromkeys(("absences", "overtime"), _ON_DATES),
    "changeovers": {
        "from": "from fromfamily fromproduct frompart fromitem fromjob previous before von",
        "to": "to tofamily toproduct topart toitem tojob next after nach",
    },
    "shifts": {
        "days": f"{_HOURS['days']} day weekday dayofweek tag tage",
        "resource": _WHO,
        "date": "date datum",
        "period": "period",
        "shifts": "workinghours hours time times",
        "from": f"{_HOURS['from']} {_FROM} opens",
        "to": f"{_HOURS['to']} {_TO} closes",
    },
    "holidays": {**_SPAN, "resource": _WHO},
    "progress": {
        "operator": "doneby actualoperator workedby completedby performedby operatedby "
        + HEADINGS["operator"],
        "setter": f"actualsetter {HEADINGS['setter']}",
        "scrap": "scrap scrapped scrapqty qtyscrapped scrapquantity rejects rejected ausschuss",
        "paused": "paused pausedat pausedfrom pausestart pausefrom",
        "resumed": "resumed resumedat pauseduntil pauseend pauseuntil",
    },
    "settings": {
        "start": "start startdate starttime planstart",
        "objective": "objective goal minimise minimize",
        "risk": "risk",
    },
}
SHEETS = {
    "orders": "orders order jobs workorders demand auftrage",
    "machines": "machines machine resources workcenters workcentres maschinen",
    "changeovers": "changeovers changeover setups setup rustmatrix",
    "shifts": "shifts shift calendar workinghours schichten roster rota",
    "holidays": "holidays holiday breaks downtime maintenance shutdowns feiertage",
    "people": "people operators setters staff employees workers personnel skills mitarbeiter "
    "peopleandtools",
    "tools": "tools tooling fixtures jigs molds moulds dies werkzeuge",
    "absences": "absences absence leave vacation vacations abwesenheiten",
    "overtime": "overtime overtimes extrashifts extrahours uberstunden",
    "calendars": "calendars waitcalendars",
    "settings": "settings",
}
# What a table of resources may say of those that are no machines.
SORTS = {
    "people": _set("person people operator setter worker employee labor labour human mitarbeiter"),
    "tools": _set(HEADINGS["tool"]),
}
HARMLESS_SHEETS = _set(
    "notes note readme info about help instructions legend cover customers contacts prices log "
    "changelog history summary chart hinweise kunden"
)
PRODUCTS = _set("part product item material article sku artikel")
SALES_ORDERS = _set("order salesorder so po customerorder")
TAGS = ("id", "no", "nr", "num", "number", "index", "code", "name", "nummer", "snummer")
PARTS = (
    _set("optimistic opt min minimum low lower lo best shortest optimistisch optimista optimiste"),
    _set("likely mostlikely ml mode modal mid middle typical nominal normal probable likeliest")
    | _set("peak usual realistic wahrscheinlich expected average avg mean median"),
    _set("pessimistic pess pes max maximum high upper hi worst longest pessimistisch pesimista"),
)
# Letters mean something only as a whole set: b is the middle of a, b, c but the end of a, m, b.
LETTERS = ("a b c", "a m b", "o m p", "l m u", "t1 t2 t3", "p1 p2 p3", "a1 a2 a3", "to tm tp")
# Beside these a heading means what it does without them,
TIME_WORDS = _set("time times duration dur processing proc pt runtime fuzzy")
QUALIFIERS = _set("in std standard planned plan estimated est estimate most case bound value p t")
NEEDED = _set("required needed req reqd assigned")  # beside a person or a tool
DATE_WORDS = _set("date datetime on at datum")
# and these alone mean the processing time.
WORKING = _set("run running cycle machine machining work op operation process unit piece prod")

# The heading of a rate has one of these, and else only a unit of time and whose rate it is.
MONEY = _set("rate rates cost costs wage wages pay salary kosten satz lohn eur euro usd gbp chf")
OF_MACHINES, OF_PEOPLE = _set("machine operating running"), _set("labour labor operator")

PRIORITIES = {"rush": 4, "urgent": 4, "high": 3, "medium": 2, "normal": 2, "low": 1}
FINISHED = _set("completed complete done finished fertig erledigt cnf")
CANCELLED = _set("cancelled canceled storniert")
ABANDONED = CANCELLED | _set("closed shipped teco clsd")  # may be of a whole job
INACTIVE = _set("inactive obsolete deleted disabled")
OPEN = _set(
    "open rel released planned new crtd created notstarted pending todo firm firmplanned ready "
    "scheduled active offen freigegeben prt prc manc macm setc nmat"  # the last ones are SAP's
)
STARTED = _set("started inprogress underway running wip inarbeit")
HELD = _set("hold onhold blocked paused stopped suspended")
# A machine, a person or a tool that cannot be used.
OUT = _set(
    "broken defective damaged down repair inrepair underrepair outofservice outoforder missing "
    "scrapped unavailable sick ill onleave vacation absent"
)

# What stands in a machine's cell when it names none.
NO_MACHINE = _set(
    "- -- any all tbd tba n/a na none null ? unassigned external outside subcontract "
    "subcontractor outsourced extern"
)
MACHINE_KINDS = _set(
    "saw bandsaw mill lathe drill grinder press brake laser plasma waterjet router punch shear "
    "welder oven furnace kiln washer printer cutter mixer extruder robot cnc vmc hmc edm bench "
    "booth sage frase drehbank presse torno fresadora cut cutting sawing milling turning drilling "
    "boring grinding bending weld welding paint painting polishing deburring assembly packing"
)
REMARKS = _set(
    "note notes comment comments remark remarks description desc instructions bemerkung bezeichnung"
)
# A column plainly does not bear on the plan if its heading is about one of these,
HARMLESS = REMARKS | _set(
    "price prices cost costs currency eur usd gbp revenue margin preis kosten"
)
# or stamps a record, as in "Changed on" but not "Changed setup",
STAMPS = _set("created modified changed updated printed entered exported")
# or one of these, and none that is `BEARING`,
DESCRIPTIVE = _set(
    "drawing dwg zeichnung phone email address zip postcode planner buyer controller text value "
    "kg lb lbs mm cm kwh colour color hourly"
)
# or if it has only these.
LABELS = _set(
    "customer client cust kunde id no nr num number code name index row line ref reference rev "
    "revision version plant site company department dept project contact city country region "
    "sales rep po invoice unnamed energy power year length width height thickness diameter "
    "location type category class group manufacturer model serial routing reason holiday occasion"
)
# A column of words may bear on the plan if its heading has one of these.
BEARING = _set(
    "queue teardown overlap efficiency scrap parent successor successors next previous capacity "
    "alternative alternatives alternate alt backup fallback remaining hold lead time duration qty "
    "quantity due deadline start earliest latest available availability shift shifts days hours "
    "wait setup status state priority rush urgent predecessor after before depends parallel "
    "split batching frozen fixed locked outsourced subcontract subcontracted deletion machine "
    "machines resource calendar break breaks lunch down blocked active week needed"
)
# These are held by one piece of work at a time.
SHARED = _set(
    "operator operators worker employee crew staff person setter technician tool tooling fixture "
    "members jig mold mould die werkzeug mitarbeiter workers employees people setters tools jigs "
    "fixtures assigned assignee labor labour team skill skills qualification welder fitter "
    "inspector assembler painter helper gauge crane prt"
)
PLACES = _set("department dept plant site hall area")
# These may well differ between an operation's alternatives, and these tell pieces of work apart.
OF_ALTERNATIVES = _set(
    "machine resource center centre cost costs rate price power energy kwh note notes comment "
    "comments remark remarks description program location hall area department dept row index "
    "unnamed"
)
OF_WORK = _set(
    "line drawing component assembly variant suffix routing revision rev version part product item"
)
