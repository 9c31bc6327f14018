import queue
import signal
import subprocess
import sys
import threading

import pytest

SPEC = 'wlt 1\ninclude "part.wlt"\ndata d { file = "d.csv" }\ntable t: measures { x = d * k }\n'


@pytest.fixture
def watching(project):
    project.write("spec.wlt", SPEC)
    project.write("part.wlt", "wlt 1\nlet k = 1\n")
    call = [sys.executable, "-m", "wltlang", "run", project.spec, "--watch", "--format", "csv"]
    with subprocess.Popen(
        call,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job has none
    ) as process:
        lines = queue.Queue()
        threading.Thread(target=lambda: list(map(lines.put, process.stdout)), daemon=True).start()

        def next_run():
            text = ""
            while "Watching" not in text:
                text += lines.get(timeout=120)
            return text

        yield process, next_run
        process.kill()


def test_each_save_reruns_and_no_error_ends_the_watch(project, watching):
    process, next_run = watching
    assert "there is no file" in next_run()
    project.write("d.csv", "age,v\n5,1.5\n6,2.5\n")
    assert "base,6,2.5" in next_run()
    project.write("draft", "wlt 1\nlet k = 2\nexpect k = 3\n").replace(project.folder / "part.wlt")
    output = next_run()
    assert "base,6,5.0" in output
    assert "FAILED" in output
    project.write("spec.wlt", SPEC + "let = =\n")
    assert "E100" in next_run()
    project.write("spec.wlt", SPEC.replace("*", "/"))
    assert "base,6,1.25" in next_run()
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
