"""Processes, threads, a real local cluster, progress and Ctrl-C."""

import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.mortality import spec, table
from wltlang import pipeline
from wltlang.engine.evaluator import Compute
from wltlang.engine.simulation import cluster as on_cluster
from wltlang.engine.simulation.processes import in_processes

MANY_KINDS = (
    "scenario high {\ndeath.future = block_bootstrap(block = 5, paths = 800) |> percentile(95)\n}\n"
    "scenario mixed {\n"
    "death.future = mixture(trend, autoregressive(groups = 60, 65, paths = 1200))\n}\n"
    + table("life", years="2020..2040", ages=60, measures="e")
    + table("working_life", "w", born=1970, ages=60, method="exact_age")
    + table("measures", "m", twice="2 * w.ewl")
)


def output(project, *arguments):
    text = spec(project, "lee_carter(paths = 4_100)", MANY_KINDS)
    result = project.run(text, "--format", "json", *arguments)
    assert result.exit_code == 0 and "s left" not in result.stderr  # this is no terminal
    return result.stdout, result.stderr


needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="forks only on Linux")


@pytest.mark.parametrize("forks", [pytest.param(True, marks=needs_fork), False])
def test_results_are_identical_for_any_workers(project, monkeypatch, forks):
    monkeypatch.setattr("wltlang.engine.simulation.workers.can_fork", lambda: forks)
    assert output(project, "--workers", 1) == output(project, "--workers", 3)


BATCHES = [range(i, i + 1) for i in range(9)]


@needs_fork
def test_the_work_of_a_killed_process_is_done_again():
    parent = os.getpid()

    def run(batch):
        if batch.start == 3 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return batch.start, os.getpid() == parent

    found = list(in_processes(run, BATCHES, 2))
    assert found == [(i, i in (3, 5, 7)) for i in range(9)]


@needs_fork
def test_an_error_in_a_process_is_raised_here_and_leaves_none_running():
    def run(batch):
        if batch.start == 4:
            raise ValueError("the fifth")
        time.sleep(60 * (batch.start == 5))
        return os.getpid()

    seen = set()
    with pytest.raises(ValueError, match="the fifth"):
        seen.update(in_processes(run, BATCHES, 2))
    assert len(seen) == 2 and not any(Path(f"/proc/{pid}").exists() for pid in seen)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


def test_results_are_identical_on_a_cluster(project, cluster):
    before = cluster.scheduler.n_tasks
    assert output(project, "--scheduler", cluster.scheduler_address) == output(project)
    assert cluster.scheduler.n_tasks > before + 5


def test_a_cluster_needs_no_files_and_outlives_a_killed_worker(project, cluster, monkeypatch):
    text = spec(project, "lee_carter(paths = 100_000)", table("life", years=2040, measures="e"))
    compiled = pipeline.compile_file(project.write("spec.wlt", "wlt 1\n" + text))
    expected = pipeline.evaluate(compiled).tables["t"].columns()["e"]
    killed, connect = [], on_cluster._connected

    def connected(address):
        (project.folder / "d.csv").unlink()
        # A batch that failed there would be run again here, and hide the failure.
        monkeypatch.setattr("wltlang.engine.simulation.jobs.Job.run", None)
        return connect(address)

    def kill_one(name, done, paths):
        if done >= 3_000 and not killed:
            killed.append(cluster.workers[0].pid)
            os.kill(killed[0], signal.SIGKILL if os.name == "posix" else signal.SIGTERM)

    monkeypatch.setattr(on_cluster, "_connected", connected)
    compute = Compute(scheduler=cluster.scheduler_address, progress=kill_one)
    found = pipeline.evaluate(compiled, compute=compute).tables["t"].columns()["e"]
    assert killed and (found == expected).all()


def test_a_cluster_with_another_release_is_refused(project, cluster, monkeypatch):
    versions = on_cluster._versions()
    for name in ("_versions", "_code_on_disk"):  # for the scheduler too, which runs here
        monkeypatch.setattr(on_cluster, name, lambda: "wltlang 0.0")
    text = spec(project, "lee_carter(paths = 10)", table("life", years=2040))
    message = project.error(text, "--scheduler", cluster.scheduler_address)
    assert "E623" in message and f"a worker has {versions}" in message


def test_a_scheduler_on_other_code_of_the_same_version_is_refused(project, tmp_path):
    pytest.importorskip("distributed")
    copy = shutil.copytree(ROOT / "wltlang", tmp_path / "other" / "wltlang")
    with (copy / "methods" / "draws.py").open("a") as file:
        file.write("CHUNK = 125\n")
    program = """if True:
        import sys, distributed
        where = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
        with distributed.LocalCluster(n_workers=1, processes=False, **where) as cluster:
            print(cluster.scheduler_address, flush=True)
            sys.stdin.read()"""
    text = spec(project, "lee_carter(paths = 10)", table("life", years=2040))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], cwd=copy.parent, **pipes) as other:
        message = project.error(text, "--scheduler", other.stdout.readline().strip())
    assert "E623" in message and "the scheduler has wltlang" in message


def test_a_scheduler_that_does_not_answer(project, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(on_cluster, "_CONNECT_SECONDS", 0.3)
    text = spec(project, "lee_carter(paths = 10)", table("life", years=2040))
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "E622" in project.error(text, "--scheduler", address)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_on_a_terminal_and_stops_on_ctrl_c(project):
    text = spec(
        project,
        "lee_carter(paths = 50_000_000)",
        table("life", years="2020..2060", measures="e", ages=60),
    )
    call = [sys.executable, "-m", "wltlang", "run", project.write("spec.wlt", "wlt 1\n" + text)]
    terminal, its_end = os.openpty()
    with subprocess.Popen(
        [*call, "--workers", "2"],
        stdout=subprocess.PIPE,
        stderr=its_end,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job ignores it
    ) as run:
        try:
            seen = read_until(terminal, b"of 50,000,000 paths")
            run.send_signal(signal.SIGINT)
            seen += read_until(terminal, b"Stopped.")
            assert (run.wait(30), run.stdout.read()) == (130, b"")
        finally:
            run.kill()
            os.close(terminal), os.close(its_end)
    assert b"Traceback" not in seen


def read_until(terminal, words):
    seen, deadline = b"", time.monotonic() + 60
    while words not in seen:
        assert time.monotonic() < deadline, seen
        if select.select([terminal], [], [], 1)[0]:
            seen += os.read(terminal, 4096)
    return seen
