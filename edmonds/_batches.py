"""Many problems at once."""

import functools
import inspect
import itertools
import operator
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

from _edmonds_jit import Progress, announce, progress
from costgraph import Infeasible
from edmonds._files.shipping import TransportProblem
from edmonds._snapshots import snapshot

T = TypeVar("T")

_STAGE = "batch"
_INTERVAL = 0.1  # seconds between reports while a result is awaited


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
    What `read_transport` returns is unpacked for any solver that takes its fields.

    A generator may refill one buffer: each problem is copied, or else solved before the next is read. If it
    raises, the earlier results come first. A `progress` callback is told how many results are done.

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
    source, total = _detached(problems, unpack), operator.length_hint(problems)
    if executor is None:
        return _on_threads(task, source, ahead or 4 * workers, total, workers)
    return _in_order(executor, task, source, ahead or 4 * max(workers, getattr(executor, "_max_workers", 0)), total)


def _attempt(solver: Any, options: dict[str, Any], unpack: bool, kept: type[Exception], problem: Any) -> Any:
    try:
        if isinstance(problem, TransportProblem) and (keywords := _as_keywords(problem, solver, options)):
            return solver(**keywords)
        if not unpack:
            return solver(problem, **options)
        return solver(**{**options, **problem}) if isinstance(problem, Mapping) else solver(*problem, **options)
    except kept as error:
        return error.with_traceback(None)  # which would hold on to the solver's memory


def _as_keywords(problem: TransportProblem, solver: Any, options: dict[str, Any]) -> dict[str, Any] | None:
    """Its fields, if the solver takes them by name. The options give the limits that the problem leaves unset."""
    fields, unset = problem._asdict(), problem._field_defaults
    keywords = fields | options | {name: x for name, x in fields.items() if name not in unset or x is not unset[name]}
    try:
        inspect.signature(solver).bind(**keywords)
    except (TypeError, ValueError):
        return None
    return keywords


def _detached(problems: Iterable[Any], unpack: bool) -> Iterator[tuple[Any, bool]]:
    """Each problem, and whether the next may be read while it is being solved."""
    is_stored = type(problems) in (list, tuple, np.ndarray)  # reading these runs no code of the caller's

    def detach(problem: Any) -> tuple[Any, bool]:
        if is_stored:
            return problem, True
        try:
            return snapshot(tuple(problem) if unpack and type(problem) is list else problem), True
        except Exception:  # if the fault is the problem's, the solver will name it
            return problem, False

    return map(detach, problems)


def _in_order(executor: Any, task: Any, problems: Iterator[tuple[Any, bool]], ahead: int, total: int) -> Iterator[Any]:
    futures: deque[Future[Any]] = deque()
    failure, is_free = None, True
    try:
        for done in itertools.count():
            is_free = is_free or not futures
            try:
                while is_free and failure is None and len(futures) < ahead and (entry := next(problems, None)):
                    problem, is_free = entry
                    futures.append(executor.submit(task, problem))
            except Exception as error:  # raised in its turn, after the results before it
                failure = error
            if not futures:
                break
            while not (futures[0].done() or wait([futures[0]], _INTERVAL).done):
                announce(_STAGE, done, total)
            result = futures.popleft().result()
            announce(_STAGE, done + 1, total)
            yield result
        if failure is not None:
            raise failure
    finally:
        for future in futures:
            future.cancel()


class _Abandoned(BaseException):
    """Stops a solver whose result nobody will take."""


def _on_threads(task: Any, problems: Iterator[Any], ahead: int, total: int, workers: int) -> Iterator[Any]:
    abandoned, executor = threading.Event(), ThreadPoolExecutor(workers)

    def check(_: Progress) -> None:
        if abandoned.is_set():
            raise _Abandoned

    def watched(problem: Any) -> Any:
        with progress(check):
            return task(problem)

    try:
        yield from _in_order(executor, watched, problems, ahead, total)
    finally:
        abandoned.set()
        executor.shutdown(wait=False, cancel_futures=True)
