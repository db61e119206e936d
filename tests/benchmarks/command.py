"""``cces run`` on generated tables of 2,000 sectors and three dates, and Ctrl-C."""

import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from unittest.mock import patch

import cces
from cces import cli

sys.path.insert(0, str(Path(__file__).parents[1]))
from economies import random_tables  # noqa: E402


def whole_run(n=2000):
    tables = random_tables(0, n=n, density=0.28, dates=(2000, 2005, 2010))
    with tempfile.TemporaryDirectory() as out, patch("cces.cli.run.load_tables", lambda _: tables):
        start, cpu = time.perf_counter(), time.process_time()
        assert cli.main(["run", "generated", "--out", out]) == 0
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"cces run, {n:,} sectors, loading aside: {time.perf_counter() - start:.0f} s, "
        f"{time.process_time() - cpu:.0f} s of CPU, peak {peak:.2f} GB"
    )


def interruption(after=3.0):
    economy, main = cces.calibrate(cces.load("japan")), threading.main_thread().ident
    threading.Timer(after, signal.pthread_kill, [main, signal.SIGINT]).start()
    start = time.perf_counter()
    try:
        cces.simulate(economy, 300, horizon="month")
    except KeyboardInterrupt:
        print(f"Ctrl-C stops monthly draws on Japan in {time.perf_counter() - start - after:.2f} s")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        whole_run(int(sys.argv[1]))
    else:  # in a process of its own, for the sake of its peak memory
        subprocess.run([sys.executable, __file__, "2000"], check=True)
        interruption()
