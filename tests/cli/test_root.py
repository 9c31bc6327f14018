"""`--root`: a stranger's spec shows nothing of the files outside its project."""

import subprocess
import sys

import pytest

import wltlang
from tests.conftest import Project, invoke

SECRET = "hunter2"
TABLE = "table t: measures { x = 1 }\n"
DATA = 'data d {{ file = "{}" }}\ntable t: measures {{ x = d.size }}\n'
TEMPLATE = 'table t: measures {{ x = 1 }}\nreport r {{ template = "{}" }}\n'


@pytest.fixture
def branch(tmp_path, monkeypatch):
    """A project, beside a folder of private files to which it has links."""
    private, project = Project(tmp_path / "private"), Project(tmp_path / "project")
    private.write("a.wlt", f"wlt 1\nlet = {SECRET}\n")
    private.write("a.csv", f"age,size\n{SECRET},1\n")
    private.write("a.txt.j2", SECRET)
    private.write("good.csv", "age,size\n60,7\n")
    project.write(".git/config.csv", f"age,size\n{SECRET},1\n")
    project.write("own.txt.j2", '{% include "a.txt.j2" %}')
    for name in ("a.wlt", "a.csv", "a.txt.j2"):
        (project.folder / name).symlink_to(private.folder / name)
    (project.folder / "folder").symlink_to(private.folder)
    monkeypatch.chdir(project.folder)
    return project


WAYS_OUT = [
    'include "../private/a.wlt"',
    'include "a.wlt"',
    'include "PRIVATE/a.wlt"',
    *map(DATA.format, ["../private/a.csv", "a.csv", "folder/a.csv", "folder/../private/a.csv"]),
    *map(DATA.format, ["PRIVATE/a.csv", "..\\\\private\\\\a.csv", ".git/config.csv"]),
    *map(TEMPLATE.format, ["a.txt.j2", "../private/a.txt.j2", "own.txt.j2"]),
]


@pytest.mark.parametrize("text", WAYS_OUT)
def test_no_way_out_of_the_root(branch, text):
    text = text.replace("PRIVATE", str(branch.folder.parent / "private"))
    assert SECRET in branch.run(text).output
    message = branch.error(text, "--root", ".")
    assert "[E130]" in message and SECRET not in message


@pytest.mark.parametrize(
    "call", ["run a.wlt", "check a.wlt", "fmt a.wlt", "graph a.wlt", "explain a.wlt 1"]
)
def test_every_command_refuses_a_linked_spec(branch, call):
    result = invoke(*call.split(), "--root", ".")
    assert result.exit_code == 2 and "[E130]" in result.stderr and SECRET not in result.output


def test_a_review_tells_nothing_of_what_is_outside(branch):
    branch.write("old.wlt", "wlt 1\n" + TABLE)
    outputs = set()
    for name in ("a.csv", "b.csv"):  # the second is not there, and is no more so than the first
        branch.write("new.wlt", "wlt 1\n" + DATA.format(f"../private/{name}"))
        result = invoke("diff", "old.wlt", "new.wlt", "--root", ".", "--format", "markdown")
        assert result.exit_code == 2 and "[E130]" in result.stdout
        outputs.add(result.output.replace(name, ""))
    assert len(outputs) == 1


def test_a_folder_is_allowed_by_name(branch):
    text = DATA.format("folder/good.csv")
    assert branch.table(text, "t", "--root", ".", "--allow", "../private").x.tolist() == [7]
    assert "[E131]" in branch.error(text, "--allow", "../private")
    assert "[E131]" in branch.error(text, "--root", "nowhere")


def test_python_has_the_same_root(branch):
    text = "wlt 1\n" + DATA.format("folder/good.csv")
    graph = wltlang.loads(text).to_json()
    for attempt in (
        lambda: wltlang.load("a.wlt", root="."),
        lambda: wltlang.loads(text, root=".").run(),
        lambda: wltlang.from_json(graph, root=".").run(),
        lambda: wltlang.loads(text, root=".").check(set={"d.file": '"a.csv"'}),
    ):
        with pytest.raises(wltlang.WltError, match="E130"):
            attempt()
    assert wltlang.loads(text, root=".", allow="../private").run()["t"].x.tolist() == [7]
    assert wltlang.loads(text).run()["t"].x.tolist() == [7]  # no root lingers


def test_python_keeps_the_root_for_the_page(branch):
    branch.write("own.html.j2", '{% include "a.txt.j2" %}')
    text = "wlt 1\n" + TABLE + 'report r {\n template = "own.html.j2"\n charts = none\n}'
    with pytest.raises(wltlang.WltError, match="E130"):
        wltlang.loads(text, root=".").run().write("out")


def test_no_reader_opens_a_file_beside_the_one_named(branch):
    """Python reports each file that it opens."""
    branch.write("d.csv", "age,size\n60,7\n")
    for name in ("d.csv.gz", "d.zip", "d_MetaData.csv", "d.json"):
        (branch.folder / name).symlink_to("../private/a.csv")
    branch.write("spec.wlt", "wlt 1\n" + DATA.format("d.csv"))
    program = """if True:
        import os, sys
        from wltlang.cli import main
        def tell(event, arguments):
            if event == "open" and not isinstance(arguments[0], int):
                print("opens", os.path.realpath(arguments[0]), file=sys.stderr)
        sys.addaudithook(tell)
        main()"""
    call = [sys.executable, "-c", program, "run", "spec.wlt", "--root", "."]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert str(branch.folder.resolve() / "d.csv") in done.stderr
    assert str(branch.folder.resolve().parent / "private") not in done.stderr


@pytest.mark.parametrize(
    "content",
    [f"token = {SECRET}".encode(), f"# a\n{SECRET}:x:0:0".encode(), f"{SECRET} é".encode("cp1252")],
)
def test_include_never_quotes_what_is_no_spec(project, content):
    (project.folder / "passwords").write_bytes(content)
    message = project.error('include "passwords"')
    assert "[E105]" in message and SECRET not in message


def test_the_language_server_keeps_to_its_root(branch):
    pytest.importorskip("pygls")
    from tests.lsp.editor import Editor

    editor = Editor("--root", str(branch.folder))
    try:
        editor.type(branch.folder.parent / "private" / "a.wlt", f"wlt 1\nlet = {SECRET}\n")
        editor.type(branch.spec, 'wlt 1\ninclude "a.wlt"\n' + DATA.format("a.csv"))
        assert [found.code for found in editor.next_problems(branch.spec)] == ["E130", "E130"]
        assert editor.offered(branch.spec, 'wlt 1\ndata d { file = "../private/¦" }') == []
        assert "own.txt.j2" in editor.offered(branch.spec, 'wlt 1\ndata d { file = "¦" }')
    finally:
        editor.stop()
