from collections.abc import Callable
from typing import final

@final
class Bell:
    def ring(self) -> None: ...
    def wait_while(self, is_waiting: Callable[[], bool]) -> None: ...
