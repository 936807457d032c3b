"""What a batch needs to know about the standard executors."""

import sys
from concurrent.futures import Executor

from fjspf._threads import Threads


def is_thread_pool(executor: Executor) -> bool:
    return isinstance(executor, Threads) or _is_standard(executor, "thread", "ThreadPoolExecutor")


def is_process_pool(executor: Executor) -> bool:
    return _is_standard(executor, "process", "ProcessPoolExecutor")


def _is_standard(executor: Executor, module: str, name: str) -> bool:
    """Imports nothing: that is slow, and fails once the main thread has returned."""
    return isinstance(executor, getattr(sys.modules.get(f"concurrent.futures.{module}"), name, ()))
