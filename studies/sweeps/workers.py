"""Run tasks in this process, on local cores or on a Dask cluster. A task that fails returns its exception."""

import contextlib
import itertools
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeVar

from studies.errors import Fault, StudyError
from studies.sweeps.trial import Job

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_NO_DASK = 'needs Dask, from the extra pipeworth[dask]. To install it: pip install "distributed>=2024.8"'
_CONNECT_TIMEOUT = 15  # seconds to wait for a scheduler, and then for its first worker
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """Runs the tasks of a job one by one in this process. Subclasses run them in parallel."""

    def __init__(self, job: Job) -> None:
        self.job = job

    def each(
        self, function: Callable[[Job, Task], Answer], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Answer | Exception]]:
        """Call `function(job, task)` for each task, and yield the task with its result or exception as it finishes."""
        for task in tasks:
            try:
                answer: Answer | Exception = function(self.job, task)
            except Exception as error:
                answer = error
            yield task, answer

    def close(self) -> None:
        """Release the workers."""
        pass


class _Pool(Workers):
    """The base of parallel workers, which keeps up to `_in_flight` tasks submitted at a time."""

    _in_flight = 1

    def each(
        self, function: Callable[[Job, Task], Answer], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Answer | Exception]]:
        """Yield each task with its result.

        A worker that dies also fails the other running tasks, so those are retried one by one.
        """
        waiting, running, suspects = iter(tasks), dict[Future[Answer], Task](), list[Task]()
        while True:
            for task in itertools.islice(waiting, 0 if suspects else self._in_flight - len(running)):
                running[self._submit(function, task)] = task
            if not running and not suspects:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, answer = running.pop(future), _answer(future)
                if isinstance(answer, BrokenExecutor):
                    suspects.append(task)
                else:
                    yield task, answer
            while suspects and not running:
                task = suspects.pop()
                yield task, _answer(self._submit(function, task))

    def _submit(self, function: Callable[[Job, Task], Answer], task: Task) -> Future[Answer]:
        """Start one task, and return its future."""
        raise NotImplementedError


class _Cores(_Pool):
    """Runs tasks in local processes. It uses loky, which needs no `if __name__ == "__main__"` in the user's script."""

    def __init__(self, job: Job, count: int) -> None:
        super().__init__(job)
        self._count, self._in_flight = count, 2 * count
        self._pool = self._started()

    def _started(self) -> Any:
        """Start a pool of processes, and have them read the study in advance."""
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(
            self._count, initializer=_initialise_worker, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        for _ in range(self._count):
            pool.submit(_warm_up, self.job)
        return pool

    def _submit(self, function: Callable[[Job, Task], Answer], task: Task) -> Future[Answer]:
        try:
            future: Future[Answer] = self._pool.submit(function, self.job, task)
        except BrokenExecutor:
            self._pool = self._started()
            future = self._pool.submit(function, self.job, task)
        return future

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)


class _Cluster(_Pool):
    """Runs tasks on the Dask cluster whose scheduler is at `address`."""

    def __init__(self, job: Job, address: str) -> None:
        super().__init__(job)
        try:
            from distributed import Client
        except ImportError:
            raise StudyError(Fault(_NO_DASK, "--scheduler")) from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise StudyError(Fault(f"no scheduler answers there: {error}", "--scheduler")) from None
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT)
        except TimeoutError:
            self.close()
            raise StudyError(Fault(f"has no workers. Start some: dask worker {address}", "--scheduler")) from None
        self._in_flight = 4 * sum(self._client.nthreads().values())
        self._executor = self._client.get_executor(pure=False)
        self._sent = self._client.submit(
            _identity, job, pure=False
        )  # the study crosses the network once for each worker

    def _submit(self, function: Callable[[Job, Task], Answer], task: Task) -> Future[Answer]:
        # Dask searches lists and dicts for references to other tasks, and could mistake a user's text for one.
        future: Future[Answer] = self._executor.submit(_Call(function, task), self._sent)
        return future

    def close(self) -> None:
        self._client.close()


class _Call:
    """A function with its task, wrapped so that Dask does not look inside the task."""

    def __init__(self, function: Callable[[Job, Any], Any], task: object) -> None:
        self._function, self._task = function, task

    def __call__(self, job: Job) -> Any:
        return self._function(job, self._task)


@contextlib.contextmanager
def start_workers(job: Job, jobs: int, scheduler: str | None) -> Iterator[Workers]:
    """Start the workers of a sweep, and close them at the end: a cluster, `jobs` processes, or this process."""
    workers = _Cluster(job, scheduler) if scheduler else _Cores(job, jobs) if jobs > 1 else Workers(job)
    with contextlib.closing(workers):
        yield workers


def _answer(future: Future[Answer]) -> Answer | Exception:
    """Wait for a future, and return its result or its exception."""
    try:
        return future.result()
    except Exception as error:
        return error


def _identity(job: Job) -> Job:
    """Return the job unchanged. Submitting this places the job on the cluster."""
    return job


def _warm_up(job: Job) -> None:
    """Read the study once, so that a new worker has its imports and files ready."""
    job.subject.at({})


def _initialise_worker(parent: int) -> None:
    """Set up a worker process: leave Ctrl-C to the parent, and exit if the parent is killed."""

    from optim.parent_watch import end_with_parent

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent(parent)
