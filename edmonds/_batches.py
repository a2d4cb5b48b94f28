"""Many problems at once."""

import functools
import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from algebra._watch import Progress, progress
from costgraph import Infeasible

T = TypeVar("T")


def solve_many(
    solver: Callable[..., T],
    problems: Iterable[Any],
    *,
    executor: Any = None,
    unpack: bool = False,
    ahead: int | None = None,
    keep_errors: bool = False,
    **options: Any,
) -> Iterator[T | Exception]:
    """``solver(problem, **options)`` for each problem, in order and lazily.

    An infeasible problem yields its `Infeasible` error in place of a result. Any other error is raised in its
    turn, or with ``keep_errors`` yielded too. With ``unpack``, a problem is a tuple or a dictionary of arguments.

    The work runs on a thread for each core, on any `concurrent.futures` ``executor``, or on a Dask client. At
    most ``ahead`` problems are under way beyond the last result taken: by default, four for each worker.

    >>> from matching import assignment
    >>> [result.cost for result in solve_many(assignment, [[[1, 2], [2, 9]], [[7]]])]
    [4, 7]
    """
    if ahead is not None and ahead < 1:
        raise ValueError(f"ahead must be at least 1, not {ahead}")
    workers = os.cpu_count() or 1
    if hasattr(executor, "get_executor"):  # a Dask client
        workers, executor = max(workers, sum(executor.nthreads().values())), executor.get_executor(pure=False)
    task = functools.partial(_attempt, solver, options, unpack, Exception if keep_errors else Infeasible)
    if executor is None:
        return _on_threads(task, iter(problems), ahead or 4 * workers, workers)
    return _in_order(executor, task, iter(problems), ahead or 4 * max(workers, getattr(executor, "_max_workers", 0)))


def _attempt(solver: Any, options: dict[str, Any], unpack: bool, kept: type[Exception], problem: Any) -> Any:
    try:
        if not unpack:
            return solver(problem, **options)
        return solver(**{**options, **problem}) if isinstance(problem, Mapping) else solver(*problem, **options)
    except kept as error:
        return error.with_traceback(None)  # which would hold on to the solver's memory


def _in_order(executor: Any, task: Any, problems: Iterator[Any], ahead: int) -> Iterator[Any]:
    futures: deque[Any] = deque()
    try:
        while True:
            futures.extend(executor.submit(task, x) for x in itertools.islice(problems, ahead - len(futures)))
            if not futures:
                return
            yield futures.popleft().result()
    finally:
        for future in futures:
            future.cancel()


class _Abandoned(BaseException):
    """Stops a solver whose result nobody will take."""


def _on_threads(task: Any, problems: Iterator[Any], ahead: int, workers: int) -> Iterator[Any]:
    abandoned, executor = threading.Event(), ThreadPoolExecutor(workers)

    def check(_: Progress) -> None:
        if abandoned.is_set():
            raise _Abandoned

    def watched(problem: Any) -> Any:
        with progress(check):
            return task(problem)

    try:
        yield from _in_order(executor, watched, problems, ahead)
    finally:
        abandoned.set()
        executor.shutdown(wait=False, cancel_futures=True)
