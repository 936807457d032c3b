from typing import Self, final

from numpy.typing import ArrayLike

@final
class Needs:
    def __new__(
        cls,
        of_option: ArrayLike,
        phases: ArrayLike,
        first_candidate: ArrayLike,
        holder: ArrayLike,
        time: ArrayLike,
    ) -> Self: ...
    @property
    def options(self) -> int: ...
    @property
    def holders(self) -> int: ...
    @property
    def times(self) -> int: ...
