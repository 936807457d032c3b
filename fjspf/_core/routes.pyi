from typing import Any, Self, final

@final
class Routes:
    def __new__(cls, problem: Any) -> Self: ...
