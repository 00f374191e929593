"""Run jobs here or on local processes, yielding their records as they finish."""

import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from uavsim.study.job import Record, Work, run_job

Finished = Generator[tuple[Any, Record], None, None]
TRIES = 3  # a worker may be killed through no fault of its run
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalPool:
    """Its workers are kept from one `run` to the next, as each takes seconds to start."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs
        self._idle = list[Any]()

    @property
    def most_workers(self) -> int:
        # Loky sends lambdas and a script's own functions, and needs no guard round the script.
        from loky import cpu_count

        return self._jobs or int(cpu_count())

    def run(self, work: Work) -> Finished:
        workers = min(self.most_workers, len(work))
        if workers <= 1 and not self._idle:
            yield from ((run, run_job(job)) for run, job in work.items())
        else:
            self._idle += [_new_worker() for _ in range(workers - len(self._idle))]
            yield from self._on_workers(work)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().shutdown()

    def _on_workers(self, work: Work) -> Finished:
        from loky import BrokenProcessPool

        waiting, tries = deque(work), Counter[Any]()
        idle, busy = self._idle, dict[Future[Record], tuple[Any, Any]]()
        try:
            while waiting or busy:
                while waiting and idle:
                    try:
                        future = idle[-1].submit(run_job, work[waiting[0]])
                    except BrokenProcessPool:
                        idle[-1] = _new_worker()
                    else:
                        busy[future] = waiting.popleft(), idle.pop()
                for future in wait(busy, return_when=FIRST_COMPLETED).done:
                    run, worker = busy.pop(future)
                    idle.append(worker)
                    tries[run] += 1
                    if "lost" in (record := record_of(future)) and tries[run] < TRIES:
                        waiting.appendleft(run)
                    else:
                        yield run, record
        finally:
            for _, worker in busy.values():
                worker.shutdown(kill_workers=True)


def _new_worker() -> Any:
    """A pool of one each, so that a death costs one run and shows which."""
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def record_of(future: Any) -> Record:
    """A run reports its own errors, so any that is raised here is the executor's."""
    try:
        return dict(future.result())
    except Exception as error:
        return lost(error)


def lost(error: Exception) -> Record:
    return {"error": " ".join(f"{type(error).__name__}: {error}".split()), "lost": True}
