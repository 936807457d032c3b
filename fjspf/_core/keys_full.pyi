# The same kernels as in `keys`, on another kind of time.
from fjspf._core.keys import *  # noqa: F403
