"""Run independent tasks on an executor, in order of result, with a progress bar."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController
from tqdm import tqdm

Result = TypeVar("Result")
MAX_THREADS = 4  # NumPy releases the interpreter's lock for most of a task, but not for all of it

_libraries = cache(ThreadpoolController)


def cores() -> int:
    """The number of cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return count or 1


def default_threads() -> int:
    """The ``cores``, up to ``MAX_THREADS``."""
    return min(cores(), MAX_THREADS)


def _on_one_core(function: Callable[[Any], Result], task: Any) -> Result:
    with _libraries().limit(limits=1):
        return function(task)


def run(
    function: Callable[[Any], Result], tasks: Sequence[Any], executor: Executor | None, threads: int
) -> list[Result]:
    """``[function(task) for task in tasks]``, on ``executor`` or else on local ``threads``.

    BLAS keeps to one thread. The first failure, or Ctrl-C, cancels the tasks that have not begun
    and is raised. The bar appears after two seconds; ``TQDM_DISABLE=1`` hides it.
    """
    with ExitStack() as stack:
        stack.enter_context(_libraries().limit(limits=1))
        bar = stack.enter_context(tqdm(total=len(tasks), desc="sweep", delay=2, leave=False))
        if executor is None and min(threads, len(tasks)) == 1:
            results = []
            for task in tasks:
                results.append(function(task))
                bar.update()
            return results
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(threads))
        futures = []
        for task in tasks:
            futures.append(executor.submit(_on_one_core, function, task))
            stack.callback(futures[-1].cancel)
        for future in as_completed(futures):
            future.result()
            bar.update()
        return [future.result() for future in futures]
