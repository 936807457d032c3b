from collections.abc import Callable
from typing import final

@final
class SpinWait:
    def signal(self) -> None: ...
    def wait_while(self, is_waiting: Callable[[], bool]) -> None: ...
