"""Run a kernel over many cases, in blocks that fit the cache, on several workers."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from functools import cache
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from cces.arrays import Floats
from cces.progress import progress_bar

Result = TypeVar("Result")

#: Sectors times cases in a block: large enough to hide Python's overhead, small enough to cache.
BLOCK_SIZE = 80_000
#: Below this many cases a block, NumPy's inner loops are too short to be efficient.
FEWEST_CASES = 32


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager:
    """Keep BLAS on one thread: on small matrices more only get in each other's way."""
    return _libraries().limit(limits=1, user_api="blas")


def _run(kernel: Callable[[Floats], Result], block: Floats) -> Result:
    with one_blas_thread():
        return kernel(block)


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
        futures = [executor.submit(_run, kernel, np.ascontiguousarray(b)) for b in blocks]
        results = []
        try:
            for future, block in zip(futures, blocks, strict=True):
                results.append(future.result())
                bar.update(block.shape[1])
        except BaseException:
            for future in futures:
                future.cancel()
            raise
        return results
