"""Work that is spread over workers gives the answers of one machine."""

import multiprocessing
import os
import pathlib
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import fleet
import pandas
import pytest

import ffdevs
from models import Processor

RULE = {"rule": "after job, job within limit", "set": {"limit": "6s"}, "uncertainty": 0.5}


@pytest.fixture(autouse=True)
def logs(ready):
    fleet.write("logs", 7)
    (ready / "logs" / "unit 03.csv").write_text("time,port,site\nsoon,job,a\n")
    (ready / "limits.csv").write_text("site,limit\na,1s\nb,2s\nc,9s\nd,9s\ne,30s\nnowhere,1s\n")


def everything(table):
    forms = {"json": table.to_json(), "text": table.to_text(all=True), "status": table.status}
    table.write("junit.xml") if hasattr(table, "verdict") else None
    junit = pathlib.Path("junit.xml").read_text() if hasattr(table, "verdict") else None
    return {**forms, "keys": list(table), "warnings": table.warnings, "junit": junit}


@pytest.mark.parametrize("tasks", [None, 1, 3, 50])
@pytest.mark.parametrize(
    "ask",
    [
        lambda **it: ffdevs.check(None, "logs", each=True, **RULE, **it),
        lambda **it: ffdevs.check(
            None, "logs", group_by="site", set_from="limits.csv", **RULE, **it
        ),
        lambda **it: ffdevs.check(
            None, "logs/unit 01.csv", group_by="site", set_from="limits.csv", **RULE, **it
        ),
        lambda **it: ffdevs.check(
            None, pandas.read_csv("logs/unit 02.csv"), group_by="site", **RULE, **it
        ),
        lambda **it: ffdevs.explore("processor.devs", "logs", uncertainty=0.5, **it),
        lambda **it: ffdevs.check(Processor(), "logs", **fleet.CLAIM, **it),
    ],
)
def test_any_number_of_tasks_gives_the_same_table(ask, tasks):
    with ThreadPoolExecutor(2) as threads:
        spread = ask(executor=threads, tasks=tasks)
    assert everything(spread) == everything(ask())
    assert len(spread) > 2


def test_a_pool_of_processes_survives_the_death_of_one(ready):
    flags = {"log": "logs", "message": fleet.die_once, **fleet.CLAIM}
    alone = ffdevs.check(Processor(), **flags)
    (ready / "armed").touch()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        spread = ffdevs.check(Processor(), executor=pool, **flags)
    assert (ready / "fired").exists()
    assert everything(spread) == everything(alone)


def test_a_worker_may_be_in_another_folder():
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, initializer=os.chdir, initargs=("logs",)) as pool:
        spread = ffdevs.explore("processor.devs", "logs", executor=pool)
    assert list(spread) == sorted(os.listdir("logs"))
    assert spread["unit 00.csv"].count == 1


def test_bad_input_is_an_error_of_the_caller():
    with ThreadPoolExecutor(2) as threads, pytest.raises(ffdevs.Error, match="no part `Pro`"):
        ffdevs.check("processor.devs", "logs", never="Pro is busy", executor=threads)


def test_dask_gives_the_same_answers_though_a_worker_is_killed():
    alone = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    script = 'ip link set lo up && exec "$0" -c "import fleet; fleet.on_dask()"'
    environment = {**os.environ, "PYTHONPATH": os.path.dirname(fleet.__file__)}
    done = subprocess.run(
        [*alone, "sh", "-c", script, sys.executable],
        env=environment,
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert done.stdout == "30 files are as on one machine\n", done.stderr
