import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest
from economies import random_problem

from cces import blocks
from cces.economy import equilibrium

TWO_BLOCKS = np.repeat([[0.0, 1.0]], blocks.BLOCK_SIZE, axis=1)


def test_an_interruption_stops_the_solver_in_a_running_block():
    problem, started, ended = random_problem(0, 5, 0.5, 2, 3, 0.01), threading.Event(), []

    def kernel(block):
        if block[0, 0] == 0:
            started.wait()
            raise KeyboardInterrupt
        started.set()
        try:
            for _ in range(5000):
                equilibrium.solve(problem)
        except CancelledError:
            ended.append("stopped")

    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(2) as pool:
        blocks.map_blocks(kernel, TWO_BLOCKS, "test", pool)
    assert ended == ["stopped"]


def test_a_pool_can_be_used_again_after_a_failure():
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(ZeroDivisionError):
            blocks.map_blocks(lambda block: 1 // 0, TWO_BLOCKS, "test", pool)
        assert pool.submit(blocks.checkpoint).result() is None


@pytest.mark.parametrize("as_executor", [False, True])
def test_dask_gets_the_kernel_once_and_not_with_every_task(as_executor):
    distributed = pytest.importorskip("distributed")
    sent = []

    class Kernel:
        def __reduce__(self):
            sent.append(1)
            return getattr, (np, "sum")

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        cluster.get_client() as client,
    ):
        pool = client.get_executor() if as_executor else client
        sums = blocks.map_blocks(Kernel(), np.ones((1, 20 * blocks.BLOCK_SIZE)), "test", pool)
    assert sums == [blocks.BLOCK_SIZE] * 20
    assert 1 <= len(sent) <= 3  # Dask may pickle an object again to size or name it
