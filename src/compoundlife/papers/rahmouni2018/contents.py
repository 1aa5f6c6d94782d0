"""The paper's tables and figures."""

from compoundlife.papers.builders.items import Item

FITTED = ["gamma", "weibull", "el", "el-parallel", "el-k2", "el-k3", "el-k4"]

ITEMS = [
    Item("table1", "formulas.reliability"),
    Item("table2", "formulas.failure_rate"),
    Item("table3", "simulated.estimator_table", simulated=True),
    Item("table3_companion", "simulated.companion", simulated=True),
    Item("table4", "builders.tables.listing", ("brakes",), uses="values"),
    Item("table5", "builders.tables.listing", ("yarn",), uses="values"),
    Item("table6", "tables.fits", ("brakes", "yarn")),
    Item("figure1", "figures.by_order", options={"function": "pdf"}, settings="figure1"),
    Item("figure2", "figures.by_order", options={"function": "hazard"}, settings="figure2"),
]
