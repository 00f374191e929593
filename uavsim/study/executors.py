"""Run jobs here, on local processes, or on a Dask cluster. Each yields records as they finish."""

import logging
import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from uavsim.errors import InputError
from uavsim.study.inputs import Parcel
from uavsim.study.job import Job, Record, run_job

Work = dict[Job, list[Parcel]]
Finished = Generator[tuple[Job, Record], None, None]
_TRIES = 3  # a worker may be killed through no fault of its run
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_S = 10


def run_locally(work: Work, jobs: int | None) -> Finished:
    # Loky sends lambdas and a script's own functions, and needs no guard round the script.
    from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

    workers = min(jobs or cpu_count(), len(work))
    if workers <= 1:
        yield from ((job, run_job(job, *parcels)) for job, parcels in work.items())
        return

    def new_worker() -> Any:
        # A pool of one each, so that a death costs one run and shows which.
        return ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)

    waiting, tries = deque(work), Counter[Job]()
    idle, busy = [new_worker() for _ in range(workers)], dict[Future[Record], tuple[Job, Any]]()
    try:
        while waiting or busy:
            while waiting and idle:
                try:
                    future = idle[-1].submit(run_job, waiting[0], *work[waiting[0]])
                except BrokenProcessPool:
                    idle[-1] = new_worker()
                else:
                    busy[future] = waiting.popleft(), idle.pop()
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                job, worker = busy.pop(future)
                idle.append(worker)
                tries[job] += 1
                if "lost" in (record := _record(future)) and tries[job] < _TRIES:
                    waiting.appendleft(job)
                else:
                    yield job, record
    finally:
        for worker in (*idle, *(worker for _, worker in busy.values())):
            worker.shutdown(kill_workers=bool(busy))


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_on_dask(work: Work, address: str) -> Finished:
    try:
        from distributed import Client, as_completed
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            'a scheduler needs the extra "dask": run pip install ".[dask]" in uavsim\'s folder'
        ) from None
    try:
        get_address_host_port(address)  # a client given nonsense takes 20 s to close
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("uavsim").info(f"{address} has no workers yet; waiting for one")
        # A parcel is a task, not scattered data, so the scheduler can replace a lost copy.
        parcels = {parcel.digest: parcel for needed in work.values() for parcel in needed}
        sent = {key: client.submit(_same, parcel, pure=False) for key, parcel in parcels.items()}
        futures, tries = dict[Any, Job](), Counter[Job]()

        def submit(job: Job) -> Any:
            future = client.submit(run_job, job, *(sent[p.digest] for p in work[job]), pure=False)
            futures[future] = job
            tries[job] += 1
            return future

        for future in (finished := as_completed([submit(job) for job in work], loop=client.loop)):
            job, record = futures.pop(future), _record(future)
            # A worker can die holding a result that has not been fetched yet.
            if "lost" in record and tries[job] < _TRIES and client.status == "running":
                finished.add(submit(job))
            else:
                yield job, record
            future.release()


def _same(parcel: Parcel) -> Parcel:
    return parcel


def _record(future: Any) -> Record:
    """A run reports its own errors, so any that is raised here is the executor's."""
    try:
        return dict(future.result())
    except Exception as error:
        cause = str(error).partition("\n")[0]
        return {"error": f"{type(error).__name__}: {cause}", "lost": True}
