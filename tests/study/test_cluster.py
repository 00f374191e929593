"""Sweeps on a Dask cluster whose parts are processes on this machine's loopback address."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pandas as pd
import pytest

import uavsim
from tests.helpers import hover_at, standing

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="kills processes by signal")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
SIZES = {"fleet.size": [2, 3]}
PART = """
import asyncio, sys, distributed
{before}
async def serve():
    async with distributed.{part} as part:
        print(part.address, flush=True)
        await part.finished()
asyncio.run(serve())
"""
NO_UAVSIM = "sys.modules['uavsim'] = None"
OTHER_UAVSIM = "import uavsim.version; uavsim.version.__version__ = '0.0'"
OLD_NUMPY = """
import importlib.metadata as metadata
real = metadata.version
metadata.version = lambda name: "1.0" if name == "numpy" else real(name)
"""


@pytest.fixture
def scenario(tmp_path):
    return standing(tmp_path, [(0, 0)], 30, controller__placer="none")


@contextmanager
def processes(folder):
    """Start a scheduler, or a worker for the one at an address. Gives its own address."""

    def process(scheduler=None, before=""):
        part = f"Scheduler(port=0, **{LOOPBACK})"
        if scheduler:
            part = f"Worker({scheduler!r}, nthreads=1, **{LOOPBACK})"
        command = [sys.executable, "-c", PART.format(part=part, before=before)]
        started = leaving.enter_context(
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        )
        leaving.callback(started.kill)
        return started.stdout.readline().strip()

    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    with ExitStack() as leaving:
        yield process


@pytest.fixture
def start(tmp_path):
    with processes(tmp_path) as process:
        yield process


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Of a sound cluster, for the tests that leave it so."""
    with processes(tmp_path_factory.mktemp("cluster")) as process:
        process(scheduler := process())
        yield scheduler


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK) as own:
        yield own.scheduler_address


def test_a_scheduler_without_uavsim_is_named(scenario, start):
    address = start(before=NO_UAVSIM)
    with pytest.raises(uavsim.InputError, match=f"scheduler at {address} cannot load it.*install"):
        uavsim.sweep(scenario, SIZES, 1, scheduler=address)


@pytest.mark.parametrize(("fault", "words"), [(NO_UAVSIM, "cannot load"), (OTHER_UAVSIM, "has 0")])
def test_an_unfit_worker_is_named_before_the_first_run(scenario, scheduler, start, fault, words):
    worker = start(scheduler, fault)
    with pytest.raises(uavsim.InputError, match=f"worker at {worker} {words}"):
        uavsim.sweep(scenario, SIZES, 1, scheduler=scheduler)


def test_runs_are_kept_under_the_workers_versions(scenario, scheduler, start, tmp_path, caplog):
    def sweep(**where):
        caplog.clear()
        uavsim.sweep(scenario, SIZES, 1, out=tmp_path / "o", **where)
        return json.loads((tmp_path / "o/summary.json").read_text())["versions"]["numpy"]

    caplog.set_level("INFO", "uavsim")
    start(scheduler, OLD_NUMPY)
    assert sweep(scheduler=scheduler) == "1.0"
    assert "the runs used numpy 1.0" in caplog.text
    assert sweep(scheduler=scheduler) == "1.0"
    assert "2 of 2 runs are already done" in caplog.text
    assert sweep(jobs=1) != "1.0"
    assert "already done" not in caplog.text


def test_few_runs_are_out_at_once_and_an_unfit_latecomer_is_named(scenario, start):
    tasks = []

    def watch(done_share):
        tasks.append(len(cluster.scheduler.tasks))
        if len(tasks) == 10:
            start(cluster.scheduler_address, NO_UAVSIM)

    options = {"processes": False, "protocol": "tcp", "threads_per_worker": 1, **LOOPBACK}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        with pytest.raises(uavsim.SweepError, match=r"worker at \S+ cannot load") as failed:
            uavsim.sweep(scenario, SIZES, 40, scheduler=cluster.scheduler_address, progress=watch)
        assert 9 <= len(failed.value.table) < 20
    assert max(tasks) < 12


def test_a_run_that_kills_its_worker_does_so_three_times_and_fails_alone(scenario, tmp_path):
    def placer(problem):
        if problem.fleet.size == 2:
            (tmp_path / f"death-{time.time_ns()}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return uavsim.Cells()

    options = {"threads_per_worker": 1, "local_directory": tmp_path, **LOOPBACK}
    # With this, Dask gives up on the run behind the bad one too.
    options["scheduler_kwargs"] = {"allowed_failures": 1}
    with (
        # On a busy machine, a restart can outlast the 15 s after which Dask drops a worker.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "300 s"}),
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        pytest.raises(uavsim.SweepError) as failed,
    ):
        uavsim.sweep(scenario, SIZES, 1, placer=placer, scheduler=cluster.scheduler_address)
    assert len(list(tmp_path.glob("death-*"))) == 3
    assert failed.value.table["fleet.size"].tolist() == [3]
    assert "size=2, seed=1: its worker died" in str(failed.value)


def impatience():
    return dask.config.set({"distributed.scheduler.no-workers-timeout": "200 ms"})


def test_a_sweep_that_loses_its_last_worker_waits_and_then_keeps_what_it_has(
    scenario, scheduler, start, tmp_path, caplog
):
    def placer(problem):
        if problem.fleet.size == 3:
            while not fetched.exists():
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGKILL)
        return uavsim.Cells()

    fetched = tmp_path / "fetched"
    options = {"out": tmp_path / "o", "progress": lambda share: share and fetched.touch()}
    start(scheduler)
    with impatience(), pytest.raises(uavsim.SweepError, match=r"no worker for 0\.2 s") as failed:
        uavsim.sweep(scenario, SIZES, 1, placer=placer, scheduler=scheduler, **options)
    assert "has no workers; waiting up to 0.2 s" in caplog.text
    assert failed.value.table["fleet.size"].tolist() == [2]
    assert len((tmp_path / "o/runs.csv").read_text().splitlines()) == 2


def test_nor_does_a_sweep_wait_for_ever_for_its_first_worker(scenario, scheduler):
    with impatience(), pytest.raises(uavsim.InputError, match=r"no worker for 0\.2 s"):
        uavsim.sweep(scenario, SIZES, 1, scheduler=scheduler)


def test_a_dataframe_reaches_a_worker(scenario, address):
    walk = pd.DataFrame({"id": [*"aabb"], "time_s": [0, 30] * 2, "x_m": 600.5, "y_m": 590})
    vary = {"crowds.0.path": [walk, walk[:2]]}
    assert uavsim.sweep(scenario, vary, 1, scheduler=address).peak_users.tolist() == [2, 1]


def test_a_loss_table_reaches_a_worker(scenario, address):
    tables = [uavsim.tabulate_loss(lambda *_, db=db: db, distance_m=[0, 5000]) for db in (80, 180)]
    vary = {"radio.loss_table": tables, "fleet.start": ["on_station"]}
    runs = uavsim.sweep(scenario, vary, 1, placer=hover_at(0, 0), scheduler=address)
    assert runs.satisfied_share.tolist() == [1, 0]


def test_own_placers_reach_a_worker_that_lacks_the_file(scenario, address, tmp_path):
    (file := tmp_path / "mine.py").write_text(
        "import uavsim\ntwo = lambda problem: uavsim.Cells([0, 200], 0, 50, 60)"
    )
    vary = {"controller.placer": ["none", hover_at(0, 0), f"{file}:two"]}
    runs = uavsim.sweep(
        scenario, vary, 1, scheduler=address, progress=lambda _: file.unlink(missing_ok=True)
    )
    assert runs.peak_uavs.tolist() == [0, 1, 2]
