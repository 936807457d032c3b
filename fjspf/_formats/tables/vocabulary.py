"""The words that planners use for columns, sheets and units, without case, spaces or accents."""

PRODUCTS = ("part", "product", "item", "material", "article", "sku", "artikel")
# Where several columns could play a role, the earlier word wins.
SYNONYMS = {
    "job": "job jobs workorder productionorder order wo part product item lot batch auftrag "
    "trabajo commande ordre pedido 工件 shoporder prodorder manufacturingorder mo salesorder "
    "orders material article sku artikel serial orderline so po customerorder fertigungsauftrag",
    "operation": "operation operations op oper task activity process arbeitsgang vorgang "
    "operacion operacao tarea tache 工序",
    "step": "step steps sequence seq operationsequence opseq operationorder stage position pos "
    "schritt paso etape oprseq operseq",
    "machine": "machine machines mach mc resource workcenter workcentre workstation station "
    "equipment maschine arbeitsplatz maquina recurso 机器 eligiblemachines machinegroup "
    "resourcegroup wc workctr wkctr workcell resourcegrp manufacturingworkcenter",
    "time": "dauer zeit bearbeitungszeit duree temps tiempo duracion minutes mins hours seconds "
    "tfn processingtime processtime operationtime cycletime machinetime 时间 run hrs cycle "
    "std standard stdrun estimated est stuckzeit",
    "release": "release jobrelease releasedate releasetime arrival earlieststart jobready "
    "arrivaldate earlieststartdate notbefore materialavailable",
    "ready": "ready readytime machineready availablefrom machineavailable machineavailablefrom",
    "due": "due duedate deadline delivery deliverydate dueby promised promisedate promiseddate "
    "needby needdate requireddate shipdate liefertermin termin requiredby",
    "weight": "weight jobweight tardinessweight importance",
    "priority": "priority prio prioritat urgency",
    "quantity": "quantity qty orderqty orderquantity pieces pcs lotsize batchsize lotqty batchqty "
    "qtyordered quantityordered orderedqty jobqty openqty operationquantity opqty makeqty runqty "
    "inputquantity startqty qtyreleased plannedqty plannedquantity requiredqty qtyrequired woqty "
    "units menge stuckzahl anzahl cantidad quantite",
    "base_quantity": "basequantity baseqty basismenge per perqty",
    "family": "family setupfamily setupgroup productfamily partfamily setupfor",
    "setup": "setup changeover rustzeit rusten",
    "wait": "wait waitafter waiting drying cooling curing lag liegezeit",
    "move": "move transport transfer transportzeit",
    "predecessor": "predecessor predecessors after dependson requires pred vorganger "
    "predecessorjob predecessorjobs predecessororder",
    "unit": "timeunit unit uom rununit durationunit einheit zeiteinheit timeuom runuom runtimeunit "
    "runmethod",
    "setup_unit": "setupunit setuptimeunit setupuom",
    "wait_unit": "waitunit waittimeunit",
    "count": "count machinecount numberofmachines noofmachines nummachines parallelmachines "
    "machineqty machinequantity",
    "members": "members",
    "status": "status state opstatus operationstatus orderstatus jobstatus wostatus "
    "workorderstatus systemstatus",
    "operator": "operator operators worker employee crew staff person",
    "shifts": "shifts shift workinghours calendar",
    "days": "days day weekday weekdays",
    "period": "period",
    "from": "from fromfamily date holiday firstday startdate",
    "to": "to tofamily until lastday enddate",
    "retired": "retired",
    "now": "now",
    "pinned_start": "pinnedstart",
    "pinned_end": "pinnedend",
    "machine_position": "machineposition",
    "start": "start begin",
    "end": "end finish",
    "max_rule": "maxrule",
    "objective": "fjspfobjective",
    "risk": "fjspfrisk",
    "distribution": "fjspfdistribution",
    "under_way": "fjspfunderway",
    "cancelled": "fjspfcancelled",
    "fjspf_start": "fjspfstart",
    "fjspf_unit": "fjspfunit",
    "fjspf_version": "fjspfversion",
}
# The roles that `columns=` may name.
ROLES = (
    *("job", "product", "operation", "step", "machine", "time", "release", "ready", "due"),
    *("weight", "priority", "quantity", "family", "setup", "wait", "predecessor", "unit"),
    *("setup_unit", "count", "members", "status", "shifts", "days", "period", "from", "to"),
    *("retired", "now", "pinned_start", "pinned_end", "machine_position", "base_quantity"),
    *("move", "wait_unit", "ignore"),
)
PARTS = (
    "optimistic opt min minimum low lower lo best shortest optimistisch optimista optimiste",
    "likely mostlikely ml mode modal mid middle typical nominal normal probable likeliest peak "
    "usual realistic wahrscheinlich",
    "pessimistic pess pes max maximum high upper hi worst longest pessimistisch pesimista "
    "pessimiste",
)
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "stunden"), "hours"),
    **dict.fromkeys(("d", "day", "days", "tage"), "days"),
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
# Words in the heading of a column that would change the plan if it could be used.
WEIGHTY = _set(
    "queue teardown overlap efficiency scrap yield tool fixture mold mould parent successor "
    "capacity alternative alternate alt remaining done completed hold lead time duration "
    "qty quantity pieces pcs operators workers cavities basis repeats passes cycles"
)
# Words in the heading of a column that may well differ between an operation's alternatives,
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
