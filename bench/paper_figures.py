"""Figures quoted from print: expected makespans on lei01 to lei05, under the rank rule.

Bests and means of 20 runs are computed from Table 5 of Wang, Wang, Xu and Liu (2013), which is
also the source of EDA's times. HABC's bests are from Table 3 of Gao, Suganthan, Pan and
Tasgetiren (2015). We have no worst values, and no other times.
"""

INSTANCES = ("lei01", "lei02", "lei03", "lei04", "lei05")

BEST = {
    "EDA": (29, 45.25, 45.75, 35.75, 54.75),
    "CGA": (30, 45.75, 47.75, 37.75, 62),
    "DIGA": (30.75, 46, 48.5, 41, 63),
    "PEGA": (31.75, 46, 51.5, 47.25, 69.5),
    "PSO+SA": (32.25, 46, 50.75, 46, 71.25),
    "HABC": (30.5, 45.75, 47.75, 38, None),
}
MEAN = {
    "EDA": (30.73, 46.35, 47.53, 37.78, 57.68),
    "CGA": (33.18, 47.45, 51.00, 40.80, 65.95),
    "DIGA": (32.80, 47.63, 51.65, 42.83, 66.78),
    "PEGA": (35.60, 51.20, 56.68, 49.40, 73.70),
    "PSO+SA": (36.93, 51.08, 54.35, 48.48, 74.50),
    "HABC": (None,) * 5,
}
EDA_SECONDS = (3.65, 3.63, 4.86, 4.56, 9.83)  # C++ at 2.3 GHz
