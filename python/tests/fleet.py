"""A fleet's logs, and a run of them on Dask in which a worker is killed."""

import os
import pathlib
import random
import signal
import subprocess
import sys

import ffdevs
from models import Processor

CLAIM = {"never": "Processor.queued > 1", "uncertainty": 0.5}


def write(folder, files):
    draw = random.Random(0)
    pathlib.Path(folder).mkdir()
    for number in range(files):
        times = sorted(draw.randrange(10, 400) / 10 for _ in range(8))
        rows = "".join(f"{time},job,{draw.choice('abcde')}\n" for time in times)
        pathlib.Path(folder, f"unit {number:02}.csv").write_text("time,port,site\n" + rows)


def die_once(row):
    """A hook that kills the first process to call it after the file `armed` was made."""
    try:
        os.rename("armed", "fired")
    except FileNotFoundError:
        return row.value
    return os.kill(os.getpid(), signal.SIGKILL)


def on_dask():
    """It runs in a network of its own, since Dask looks for its address by a route to the world."""
    from distributed import Client

    write("fleet", 30)
    alone = ffdevs.check(Processor(), "fleet", message=die_once, **CLAIM)
    dask, meeting = [sys.executable, "-m", "dask"], ["--scheduler-file", "scheduler.json"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", *meeting, *local, "--nthreads", "1", "--no-nanny"]
    lines = [[*dask, "scheduler", *meeting, *local, "--port", "0"], worker, worker]
    processes = [subprocess.Popen(line) for line in lines]
    try:
        with Client(scheduler_file="scheduler.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)

            def arm(progress):
                if progress.answered >= 2 and not os.path.exists("fired"):
                    pathlib.Path("armed").touch()

            flags = {"message": die_once, "executor": client, "tasks": 30, **CLAIM}
            spread = ffdevs.check(Processor(), "fleet", progress=arm, **flags)
            assert [it.poll() for it in processes].count(-signal.SIGKILL) == 1
            assert (spread.to_json(), str(spread)) == (alone.to_json(), str(alone))
            by_key = {"log": "fleet/unit 00.csv", "group_by": "site", "backend": "fork", **CLAIM}
            keys = ffdevs.check(Processor(), executor=client, tasks=2, **by_key)
            assert keys.to_json() == ffdevs.check(Processor(), **by_key).to_json()
            print(len(spread), "files are as on one machine")
    finally:
        for process in processes:
            process.kill()
            process.wait()
