"""Run jobs on a Dask cluster, yielding their records as they finish."""

import logging
import time
import uuid
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from uavsim.errors import InputError
from uavsim.study.executors import TRIES, Finished, lost, record_of
from uavsim.study.inputs import Parcel
from uavsim.study.job import Job, Record, Work, release, run_job
from uavsim.version import versions

_CONNECT_S = 10
_POLL_S = 1.0
_PATIENCE = "5 minutes"  # with no worker, unless Dask's own setting for that gives another time
_PATIENCE_KEY = "distributed.scheduler.no-workers-timeout"
_WINDOW_PER_THREAD = 4  # runs submitted and not yet back: enough that no worker waits for one


class Installation(NamedTuple):
    release: str
    versions: dict[str, str]


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """The cluster, once it has a worker and all its parts are known to have this uavsim."""
    try:
        from distributed import Client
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
        cluster = Cluster(client)
        try:
            cluster.check_scheduler()
            cluster.wait_for_a_worker()
        except OSError as error:
            raise InputError(f"lost the Dask scheduler at {address}: {error}") from None
        yield cluster


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._workers: dict[str, Installation] = {}  # those that have been checked, by address
        self._parcels: dict[str, Any] = {}  # futures, by digest
        self._name = ""  # under which the scheduler counts the starts of the runs in hand

    def versions(self) -> list[dict[str, str]]:
        """Each different set of library versions among the workers."""
        return list({repr(one): one.versions for one in self._workers.values()}.values())

    def check_scheduler(self) -> None:
        """It unpickles every task, so it needs uavsim too."""
        try:
            answer = self._client.run_on_scheduler(_installation)
        except (ImportError, AttributeError) as error:
            answer = error
        _check(f"the Dask scheduler at {self._client.scheduler.address}", answer)

    def wait_for_a_worker(self) -> None:
        """Give up if none joins in time."""
        from dask import config
        from dask.utils import parse_timedelta

        if self._check_workers():
            return
        address = self._client.scheduler.address
        patience_s = parse_timedelta(config.get(_PATIENCE_KEY, None) or _PATIENCE)
        logging.getLogger("uavsim").warning(
            f"{address} has no workers; waiting up to {patience_s:g} s for one"
        )
        until_s = time.monotonic() + patience_s
        # Any worker can run this task, and it makes an adaptive cluster start one.
        request = self._client.submit(int, pure=False)
        while not self._check_workers():
            if time.monotonic() > until_s:
                raise InputError(
                    f"the Dask cluster at {address} has had no worker for {patience_s:g} s; start "
                    "one, and the same command carries on with the runs left"
                )
            time.sleep(_POLL_S / 10)
        request.release()

    def run(self, work: Work) -> Finished:
        """If the cluster becomes unfit, the runs that are left fail with the reason."""
        left, self._name = dict(work), f"uavsim-{uuid.uuid4().hex}"
        try:
            for run, record in self._records(work):
                del left[run]
                yield run, record
        except (InputError, OSError) as error:
            yield from ((run, lost(error)) for run in left)
        finally:
            if self._client.status == "running":
                with suppress(OSError):
                    self._client.set_metadata([self._name], None)

    def _records(self, work: Work) -> Finished:
        waiting, losses = deque(enumerate(work)), Counter[Any]()
        running, done = dict[Any, tuple[int, Any]](), SimpleQueue[Any]()
        while waiting or running:
            threads = self._check_workers()
            if not threads and done.empty():  # finished runs are saved first
                self.wait_for_a_worker()
            window = _WINDOW_PER_THREAD * max(threads, 1)
            while waiting and len(running) < window:
                number, run = waiting.popleft()
                future = self._submit(number, work[run])
                running[future] = number, run
                future.add_done_callback(done.put)
            for future in _drained(done):
                (number, run), record = running.pop(future), record_of(future)
                future.release()
                # Dask also gives up on the runs that only queued behind one that kills workers.
                # They go round again, as long as the sweep is getting somewhere.
                losses[run] += 1
                if "lost" not in record:
                    losses.clear()
                elif losses[run] < TRIES:
                    waiting.appendleft((number, run))
                    continue
                yield run, record

    def _submit(self, number: int, job: Job) -> Any:
        # A parcel is a task, not scattered data, so the scheduler can replace a lost copy.
        for parcel in job.parcels:
            sent = self._parcels.get(parcel.digest)
            if sent is None or sent.status in ("error", "cancelled"):
                self._parcels[parcel.digest] = self._client.submit(_same, parcel, pure=False)
        futures = [self._parcels[parcel.digest] for parcel in job.parcels]
        arguments = (self._name, number, replace(job, parcels=()), *futures)
        return self._client.submit(_run_counted, *arguments, pure=False, priority=-number)

    def _check_workers(self) -> int:
        """Check those that have joined since last time. Gives the number of threads of fit ones."""
        if self._client.status != "running":
            raise ConnectionError("the Dask scheduler is gone")
        threads: dict[str, int] = self._client.nthreads()
        if new := [address for address in threads if address not in self._workers]:
            answers = self._client.run(_installation, workers=new, on_error="return")
            for address, answer in answers.items():
                if not isinstance(answer, OSError):  # or else it has just died
                    self._workers[address] = _check(f"the Dask worker at {address}", answer)
        return sum(count for address, count in threads.items() if address in self._workers)


def _check(who: str, answer: Installation | Exception) -> Installation:
    if not isinstance(answer, Exception) and answer.release == release():
        return answer
    has = f"cannot load it ({answer})" if isinstance(answer, Exception) else f"has {answer.release}"
    raise InputError(
        f"the sweep has uavsim {release()}, but {who} {has}; "
        "install the same uavsim there and restart it"
    )


def _drained(queue: SimpleQueue[Any]) -> list[Any]:
    try:
        return [queue.get(timeout=_POLL_S), *(queue.get() for _ in range(queue.qsize()))]
    except Empty:
        return []


def _installation() -> Installation:
    return Installation(release(), versions())


def _same(parcel: Parcel) -> Parcel:
    return parcel


def _run_counted(sweep: str, number: int, job: Job, *parcels: Parcel) -> Record:
    """Dask tries again of its own accord, so a run's starts are counted on the scheduler."""
    from distributed import get_client

    client, key = get_client(), [sweep, str(number)]
    if (starts := client.get_metadata(key, 0)) >= TRIES:
        return {"error": f"its worker died each of the {TRIES} times that it was tried"}
    client.set_metadata(key, starts + 1)
    return run_job(replace(job, parcels=parcels))
