"""Run a kernel over many cases, in blocks that fit the cache, on several workers."""

import math
import os
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from contextvars import ContextVar
from functools import cache
from threading import Event
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from cces.arrays import Floats
from cces.progress import progress_bar

Result = TypeVar("Result")

#: Sectors times cases in a block: large enough to hide Python's overhead, small enough to cache.
BLOCK_SIZE = 80_000
#: Below this many cases a block, NumPy's inner loops are too short to be efficient.
FEWEST_CASES = 32

_abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager:
    """Keep BLAS on one thread: on small matrices more only get in each other's way."""
    return _libraries().limit(limits=1, user_api="blas")


def checkpoint() -> None:
    """End this thread's block if nobody waits for it any more, as after Ctrl-C."""
    if (abandoned := _abandoned.get()) and abandoned.is_set():
        raise CancelledError


def _run(kernel: Callable[[Floats], Result], block: Floats, abandoned: Event | None) -> Result:
    token = _abandoned.set(abandoned)
    try:
        with one_blas_thread():
            return kernel(block)
    finally:
        _abandoned.reset(token)


def _handed_out(kernel: Callable[[Floats], Result], executor: Executor) -> Any:
    """What a task carries: the kernel, or on Dask a handle to the copy that each worker keeps."""
    client = getattr(executor, "_client", executor)  # a Dask client, or the executor made from one
    if hasattr(client, "scatter"):
        return client.scatter([kernel], broadcast=True, hash=False)[0]
    return kernel


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_blocks(
    kernel: Callable[[Floats], Result],
    cases: Floats,
    label: str,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> list[Result]:
    """Apply `kernel` to consecutive blocks of the columns of `cases`, by default on threads.

    The blocks depend on the shape of `cases` alone, and each uses one BLAS thread, so the results
    do not depend on the workers.
    """
    count = math.ceil(cases.shape[1] / max(BLOCK_SIZE // len(cases), FEWEST_CASES))
    if count > 1:
        count += count % 2
    blocks = np.array_split(cases, count, axis=1)
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(min(cores(), 4)))
        bar = stack.enter_context(progress_bar(cases.shape[1], label, progress))
        abandoned = Event() if isinstance(executor, ThreadPoolExecutor) else None
        task, futures, results = _handed_out(kernel, executor), [], []
        try:
            for block in blocks:
                futures.append(executor.submit(_run, task, np.ascontiguousarray(block), abandoned))
            for future, block in zip(futures, blocks, strict=True):
                results.append(future.result())
                bar.update(block.shape[1])
        except BaseException:
            if abandoned:
                abandoned.set()
            for future in futures:
                future.cancel()
            raise
        return results
