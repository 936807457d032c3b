"""The simulator, compiled for AVX2 where that exists."""

include "simulating/simulator.pxi"
