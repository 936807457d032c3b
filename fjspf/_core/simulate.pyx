"""The simulator."""

include "simulating/simulator.pxi"
