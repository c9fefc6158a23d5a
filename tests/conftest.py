import contextlib
import gc
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")

os.environ["PIPEWORTH_STRICT_PROOF"] = "1"  # a wrong lower bound fails the test, in any process that it starts
SHARED = Path(__file__).parents[2] / "shared"
gc.set_threshold(200_000)  # as the command line does


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Leave all but the first quarter of each test's seeds to `make test-exhaustive`."""
    seeded = defaultdict(list)
    for item in items:
        if "seed" in getattr(item, "fixturenames", ()):
            seeded[item.function].append(item)
    for own in seeded.values():
        for item in own[max(len(own) // 4, 2) :]:
            item.add_marker(pytest.mark.exhaustive)


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference cases in ../shared are not part of a clone")
    return SHARED


@pytest.fixture
def command(tmp_path):
    """Runs the real command line in an empty folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "pipeworth", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False, **options)

    return run


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes on loopback, in a folder of their own."""
    folder, quiet = tmp_path_factory.mktemp("cluster"), subprocess.DEVNULL
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "scheduler.json"]
    worker = ["worker", *common, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder)]
    with contextlib.ExitStack() as stack:
        for role in ["scheduler", *common, "--port", "0", "--dashboard-address", "127.0.0.1:0"], worker, worker:
            line = [sys.executable, "-m", "dask", *role]
            process = stack.enter_context(subprocess.Popen(line, cwd=folder, stdout=quiet, stderr=quiet))
            stack.callback(process.kill)
        from distributed import Client

        client = stack.enter_context(Client(scheduler_file=str(folder / "scheduler.json"), timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield client


@pytest.fixture(scope="session")
def tool():
    """The path of a program that pip does not install. Without it the test skips, or in CI fails."""

    def find(title, *names):
        path = next(filter(None, map(shutil.which, names)), None)
        if not path:
            assert not os.environ.get("PIPEWORTH_REQUIRE_TOOLS"), f"{title} is not installed"
            pytest.skip(f"{title} is not installed")
        return path

    return find
