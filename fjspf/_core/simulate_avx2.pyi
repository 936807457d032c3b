# The same simulator as in `simulate`.
from fjspf._core.simulate import *  # noqa: F403
