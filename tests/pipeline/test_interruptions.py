import contextlib
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from tests.commands import FISHMORT, fishmort
from tests.pipeline.runs import TABLE_ONLY, assert_same, fits, in_one_process, run_to_table, write_study

TWO_SHARDS = {"replicates": 200, "shard_size": 100}


def run_after(statement):
    """The command, in a process that has first done `statement`.

    preexec_fn could deadlock beside JAX's threads.
    """
    script = f"import os, resource, signal, sys; {statement}; os.execv(sys.argv[1], sys.argv[1:])"
    return [sys.executable, "-c", script, *FISHMORT, *TABLE_ONLY]


@contextlib.contextmanager
def running_until(folder, pattern):
    """A run that has got as far as writing a file."""
    options = {"stdout": subprocess.DEVNULL, "start_new_session": True}
    with (folder / "said.txt").open("w") as said:
        words = run_after("signal.signal(signal.SIGINT, signal.SIG_DFL)")
        process = subprocess.Popen(words, cwd=folder, stderr=said, **options)
    try:
        while not any(folder.glob(pattern)):
            assert process.poll() is None
            time.sleep(0.005)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.mark.slow
def test_a_run_that_is_stopped_again_and_again_ends_with_the_same_table(tmp_path):
    write_study(tmp_path, **TWO_SHARDS)
    with running_until(tmp_path, "results/shards/*/populations/*.npz") as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(120) == 130
    said = (tmp_path / "said.txt").read_text()
    assert said.endswith("\nStopped. What is done is kept, and the same command resumes the study.\n")
    assert not re.search("error|fail|Traceback", said)
    with running_until(tmp_path, "results/shards/*/samples/*.npz") as process:
        os.killpg(process.pid, signal.SIGSTOP)
        assert "in use by another run" in fishmort(*TABLE_ONLY, status=1, cwd=tmp_path).stderr
        os.killpg(process.pid, signal.SIGKILL)
    with running_until(tmp_path, "results/logs/compare/*.log") as process:
        process.kill()  # its jobs may live on for a moment, beside the next run's
        process.wait()
        fishmort(*TABLE_ONLY, cwd=tmp_path)
    assert_same(fits(tmp_path), in_one_process(tmp_path, **TWO_SHARDS))


@pytest.mark.slow
def test_a_full_disk_and_damaged_shards_never_give_a_short_table(tmp_path):
    expected = in_one_process(tmp_path, **TWO_SHARDS)  # which also fills the compiler's cache
    write_study(tmp_path, **TWO_SHARDS)
    small_disk = run_after("resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))")
    done = subprocess.run(small_disk, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "free some disk space" in done.stdout + done.stderr
    with pytest.raises(FileNotFoundError):
        fits(tmp_path)

    run_to_table(tmp_path, **TWO_SHARDS)
    cut, corrupt = sorted(tmp_path.glob("results/shards/*/compared/*.parquet"))
    for path in cut, tmp_path / "results" / "fits.parquet":
        path.write_bytes(path.read_bytes()[:5000])
    whole = corrupt.read_bytes()
    corrupt.write_bytes(whole[:20_000] + bytes(64) + whole[20_064:])
    done = fishmort(*TABLE_ONLY, status=1, cwd=tmp_path)
    assert f"{corrupt.name} is damaged" in done.stdout + done.stderr
    assert_same(run_to_table(tmp_path, **TWO_SHARDS), expected)
