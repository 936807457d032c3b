"""The words that planners use for columns, sheets and units, without case, spaces or accents."""

PRODUCTS = "part product item material article sku artikel"
# Where several columns could play a role, the earlier word wins.
SYNONYMS = {
    "job": "job jobs workorder productionorder order wo part product item lot batch auftrag "
    "trabajo commande ordre pedido 工件 shoporder prodorder manufacturingorder mo salesorder "
    "orders material article sku artikel serial orderline",
    "operation": "operation operations op oper task activity process arbeitsgang vorgang "
    "operacion operacao tarea tache 工序",
    "step": "step steps sequence seq operationsequence opseq operationorder stage position pos "
    "schritt paso etape",
    "machine": "machine machines mach mc resource workcenter workcentre workstation station "
    "equipment maschine arbeitsplatz maquina recurso 机器 eligiblemachines machinegroup "
    "resourcegroup wc workctr wkctr workcell",
    "time": "dauer zeit bearbeitungszeit duree temps tiempo duracion minutes mins hours seconds "
    "tfn processingtime processtime operationtime cycletime machinetime 时间 run hrs cycle "
    "machine work std standard stdrun planned estimated est op operation process unit piece",
    "release": "release jobrelease releasedate releasetime arrival earlieststart jobready "
    "arrivaldate earlieststartdate notbefore materialavailable",
    "ready": "ready readytime machineready availablefrom machineavailable machineavailablefrom",
    "due": "due duedate deadline delivery deliverydate dueby promised promisedate promiseddate "
    "needby needdate requireddate shipdate liefertermin termin",
    "weight": "weight jobweight tardinessweight importance",
    "priority": "priority prio prioritat urgency",
    "quantity": "quantity qty orderqty orderquantity pieces pcs lotsize batchsize lotqty batchqty "
    "qtyordered quantityordered orderedqty jobqty openqty "
    "units menge stuckzahl anzahl cantidad quantite",
    "family": "family setupfamily setupgroup productfamily partfamily setupfor",
    "setup": "setup changeover rustzeit rusten",
    "wait": "wait waitafter waiting drying cooling curing transport move transfer lag liegezeit",
    "predecessor": "predecessor predecessors after dependson requires pred vorganger",
    "unit": "timeunit unit uom rununit durationunit einheit zeiteinheit",
    "setup_unit": "setupunit setuptimeunit",
    "count": "count machinecount numberofmachines noofmachines nummachines parallelmachines",
    "members": "members",
    "status": "status state opstatus operationstatus orderstatus jobstatus",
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
    *("retired", "now", "pinned_start", "pinned_end", "machine_position", "ignore"),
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
# Statuses of work that needs no planning, and of work that has not begun.
CLOSED = "completed complete done finished closed cancelled canceled cnf teco shipped fertig"
OPEN = "open rel released planned new crtd created notstarted pending todo firm ready offen"
# What stands in a machine's cell when it names none.
NO_MACHINE = "- -- any all tbd tba n/a none ? unassigned external outside subcontract outsourced"
PRIORITIES = {"rush": 4, "urgent": 4, "high": 3, "medium": 2, "normal": 2, "low": 1}
# Words in the heading of a column that would change the plan if it could be used.
WEIGHTY = (
    "queue teardown overlap efficiency scrap yield tool fixture mold mould parent successor "
    "capacity alternative alternate alt remaining done completed hold lead time duration "
    "qty quantity pieces pcs operators workers"
)
# Words in the heading of a column that may well differ between an operation's alternatives.
OF_ALTERNATIVES = "machine resource center centre cost rate price power energy note notes comment"
