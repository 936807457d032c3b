"""The roles that a column can play. Reading takes all that it knows of a plain one from here."""

from typing import NamedTuple

JOB, OPERATION, OPTION = "job", "operation", "option"


class Role(NamedTuple):
    """`headings` are bare words. Where several columns could play the role, the earlier word wins.

    A table of work claims each role that is `of` something, though only a long one those of an
    option; a table of orders claims those of a job. Its cells are read by the method of `Fields`
    that `cells` names, and become the `keyword` of `Instance`, by job or by operation. A role with
    no `cells` or no `keyword` has code of its own for that step.
    """

    headings: str
    of: str = ""
    cells: str = ""
    keyword: str = ""
    is_public: bool = True  # whether `columns=` may name it


def _inner(headings: str, of: str = "", cells: str = "") -> Role:
    return Role(headings, of, cells, is_public=False)


ALL_ROLES = {
    "job": Role(
        "job jobs workorder productionorder order wo part product item lot batch auftrag trabajo "
        "commande ordre pedido 工件 shoporder prodorder manufacturingorder mo salesorder orders "
        "material article sku artikel serial orderline so po customerorder fertigungsauftrag"
    ),
    "product": Role(""),  # one of the job's headings, told apart by `headings.is_product`
    "operation": Role(
        "operation operations op oper task activity process arbeitsgang vorgang operacion operacao "
        "tarea tache 工序 opr"
    ),
    "step": Role(
        "step steps sequence seq operationsequence opseq operationorder stage position pos schritt "
        "paso etape oprseq operseq"
    ),
    "machine": Role(
        "machine machines mach mc resource workcenter workcentre workstation station equipment "
        "maschine arbeitsplatz maquina recurso 机器 eligiblemachines machinegroup resourcegroup wc "
        "workctr wkctr workcell resourcegrp manufacturingworkcenter"
    ),
    "time": Role(
        "dauer zeit bearbeitungszeit duree temps tiempo duracion minutes mins hours seconds tfn "
        "processingtime processtime operationtime cycletime machinetime 时间 run hrs cycle std "
        "standard stdrun estimated est stuckzeit",
        cells="durations",
    ),
    "release": Role(
        "release jobrelease releasedate releasetime arrival earlieststart jobready arrivaldate "
        "earlieststartdate notbefore materialavailable",
        JOB,
        "moments",
        "release_times",
    ),
    "due": Role(
        "due duedate deadline delivery deliverydate dueby promised promisedate promiseddate needby "
        "needdate requireddate shipdate liefertermin termin requiredby reqduedate",
        JOB,
        keyword="due_times",
    ),
    "weight": Role("weight jobweight tardinessweight importance", JOB, keyword="weights"),
    "priority": Role("priority prio prioritat urgency", JOB),
    "quantity": Role(
        "quantity qty orderqty orderquantity pieces pcs lotsize batchsize lotqty batchqty "
        "qtyordered quantityordered orderedqty jobqty openqty operationquantity opqty makeqty "
        "runqty inputquantity startqty qtyreleased plannedqty plannedquantity requiredqty "
        "qtyrequired woqty units menge stuckzahl anzahl cantidad quantite prodqty",
        JOB,
    ),
    "predecessor": Role(
        "predecessor predecessors after dependson requires pred vorganger predecessorjob "
        "predecessorjobs predecessororder",
        JOB,
        "texts",
    ),
    "status": Role(
        "status state opstatus operationstatus orderstatus jobstatus wostatus workorderstatus "
        "systemstatus",
        JOB,
    ),
    "family": Role(
        "family setupfamily setupgroup productfamily partfamily setupfor",
        OPERATION,
        "texts",
        "families",
    ),
    "setup": Role("setup changeover rustzeit rusten", OPERATION, "durations"),
    "wait": Role(
        "wait waitafter waiting drying cooling curing lag liegezeit",
        OPERATION,
        "durations",
        "waits",
    ),
    "move": Role("move transport transfer transportzeit", OPERATION, "durations"),
    "base_quantity": Role("basequantity baseqty basismenge per perqty", OPERATION),
    "now": Role("now", OPERATION, "crisp_moments"),
    "ready": Role(
        "ready readytime machineready availablefrom machineavailable machineavailablefrom",
        OPTION,
        "moments",
    ),
    "retired": Role("retired", OPTION, "flags"),
    "machine_position": Role("machineposition", OPTION, "numbers"),
    "pinned_start": Role("pinnedstart", OPTION, "crisp_moments"),
    "pinned_end": Role("pinnedend", OPTION, "moments"),
    "count": Role(
        "count machinecount numberofmachines noofmachines nummachines parallelmachines machineqty "
        "machinequantity",
        OPTION,
        "numbers",
    ),
    "members": Role("members", OPTION, "texts"),
    "unit": Role(
        "timeunit unit uom rununit durationunit einheit zeiteinheit timeuom runuom runtimeunit "
        "runmethod"
    ),
    "time_unit": Role(""),  # found by `headings.meaning`, as in "Machine time unit"
    "setup_unit": Role("setupunit setuptimeunit setupuom"),
    "wait_unit": Role("waitunit waittimeunit"),
    "move_unit": Role("moveunit movetimeunit"),
    "release_hour": Role(""),  # these two are found by their cells, beside a column of dates
    "due_hour": Role(""),
    "ignore": Role(""),
    "operator": _inner("operator operators worker employee crew staff person"),  # only warned of
    # In the tables of changeovers and calendars:
    "shifts": Role("shifts shift workinghours calendar"),
    "days": Role("days day weekday weekdays"),
    "period": Role("period"),
    "from": Role("from fromfamily date holiday firstday startdate"),
    "to": Role("to tofamily until lastday enddate"),
    # In plans, and in the tables that we write:
    "start": _inner("start begin"),
    "end": _inner("end finish"),
    "max_rule": _inner("maxrule"),
    "objective": _inner("fjspfobjective"),
    "risk": _inner("fjspfrisk"),
    "distribution": _inner("fjspfdistribution"),
    "under_way": _inner("fjspfunderway", OPTION, "flags"),
    "cancelled": _inner("fjspfcancelled", OPTION, "flags"),
    "fjspf_start": _inner("fjspfstart", OPERATION),
    "fjspf_unit": _inner("fjspfunit", OPERATION),
    "fjspf_version": _inner("fjspfversion"),
}


def roles_of(*subjects: str) -> list[str]:
    return [name for name, role in ALL_ROLES.items() if role.of in subjects]


def _read_as(*cells: str) -> list[str]:
    return [name for name, role in ALL_ROLES.items() if role.cells in cells]


ROLES = tuple(name for name, role in ALL_ROLES.items() if role.is_public)
DURATIONS = _read_as("durations")
FUZZY_ROLES = (*_read_as("durations", "moments"), "start", "end")  # may take three columns
MEASURED = (*_read_as("durations", "moments", "crisp_moments"), "due")  # in a unit of time
