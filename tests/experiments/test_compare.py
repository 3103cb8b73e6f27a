import json
import os
import re
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from helpers import DEMO, ROOT, TOOL, noise, refusal, rows_of, run, run_json, save, wait_for, y4m_bytes
from motiontool.reports.content import Point
from motiontool.reports.plots import pareto_front
from motiontool.search.catalogue import BUILT_IN

OUT = Path("out")
BARE = ["-o", OUT, "--write", "none"]
# Its searches leave a mark when they start, and then wait for the test's word.
PLUGIN = """
import os, pathlib, time, motiontool

HERE = pathlib.Path(__file__).parent

@motiontool.register_search("slow")
def slow(block, number=0):
    if block.x == block.y == 0:
        (HERE / f"started-{os.getpid()}").touch()
        deadline = time.monotonic() + 60
        while not (HERE / "go").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    block.probe_area(-1, -1, 1, 1)

@motiontool.register_search("broken")
def broken(block):
    raise RuntimeError("no luck")

@motiontool.register_search("fatal")
def fatal(block):
    os._exit(9)
"""


def untimed(folder):
    rows = [row | {"search_seconds": ""} for row in rows_of(folder / "results.csv")]
    return rows, (folder / "frames.csv").read_bytes(), (folder / "checksums.csv").read_bytes()


def test_the_tables_agree_with_estimate():
    printed = run("compare", DEMO, "-a", "fs,ds:range=3", "-o", OUT, "--write", "markdown,latex").stdout
    full, diamond = rows = rows_of(OUT / "results.csv")
    assert ",".join(full) == (
        "sequence,algorithm,frames,psnr_y_mean,psnr_y_pooled,psnr_loss,points_per_block,points_percent,mv_bits,"
        "search_seconds,subpel_points_per_block,perfect_frames,psnr_y_capped,extra_points_per_block,"
        "search_seconds_spread,compiled,"
        "given_percent,inferred_percent,psnr_y_interpolated"
    )
    for row in rows:
        alone = run_json("estimate", DEMO, "-a", row["algorithm"])
        for column in ("frames", "psnr_y_mean", "psnr_y_pooled", "points_per_block", "mv_bits"):
            assert float(row[column]) == pytest.approx(alone[column])
    loss = float(full["psnr_y_mean"]) - float(diamond["psnr_y_mean"])
    assert float(diamond["psnr_loss"]) == pytest.approx(loss, abs=2e-6)
    assert float(diamond["points_percent"]) == pytest.approx(float(diamond["points_per_block"]) / (18271 / 9900))
    for text in (printed, (OUT / "results.md").read_text()):
        assert f"{loss:.3f}" in text
    frames = run("estimate", DEMO, "--print", "frames").stdout.splitlines()
    assert (OUT / "frames.csv").read_text().splitlines()[:10] == [
        f"sequence,algorithm,{frames[0]}",
        *(f"synthetic_qcif,fs,{line}" for line in frames[1:]),
    ]


def test_folders_and_equal_file_names():
    for number, name in enumerate(("a/clip.y4m", "b/clip.y4m", "b/take2.y4m", "b/take10.y4m")):
        save(name, y4m_bytes([noise(16, 32, number), noise(16, 32, 9)]))
    save("b/notes.txt", "no clip")
    results = run_json("compare", "a/clip.y4m", "b", "b/take2.y4m", "-a", "ds,ds")["results"]
    assert [row["sequence"] for row in results] == ["a/clip.y4m", "b/clip.y4m", "take2", "take10"]
    assert len({row["psnr_y_mean"] for row in results}) == 4


def test_all_leaves_out_what_the_settings_forbid():
    result = run("compare", DEMO, "--frames", 2, "-a", "ds,all", "--cost", "ssd", "--print", "json")
    names = [row["algorithm"] for row in json.loads(result.stdout)["results"]]
    assert names[0] == "ds"
    assert sorted(names) == sorted(entry.name for entry in BUILT_IN if not entry.sad_only)
    assert "Left out: 'sea'" in result.stderr


EXPERIMENT = """
algorithms = ["fs"]

[search]
range = 4

[input]
frames = 3

[[sequence]]
path = "clip.bin"
name = "raw"
size = "32x16"
pix_fmt = "gray"
frames = 2

[[sequence]]
path = "demo.y4m"

[[sweep]]
algorithm = "arps"
zmp = [false, true]
block = [8, 16]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_experiment_file(encoding):
    save("study/clip.bin", noise(64, 32).tobytes())
    save("study/demo.y4m", DEMO.read_bytes())
    summary = run_json("compare", save("study/plan.toml", EXPERIMENT.replace("\n", "\r\n").encode(encoding)), "-r", 2)
    specs = ["fs", *(f"arps:zmp={zmp}:block={block}" for zmp in (0, 1) for block in (8, 16))]
    assert [(row["sequence"], row["algorithm"], row["frames"]) for row in summary["results"]] == [
        (name, spec, frames) for name, frames in (("raw", 1), ("demo", 2)) for spec in specs
    ]
    assert summary["algorithms"]["fs"]["range"] == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("algorithms", "algoritms", "Did you mean 'algorithms'"),
        ("frames = 3", 'frames = "3"', "Give a whole number"),
        ("range = 4", "rang = 4", "Did you mean 'range'"),
        ("[8, 16]", "[8, 129]", "block cannot be '129'"),
        ("[8, 16]", "[]", "at least one value"),
        ('"raw"', "raw", "line 12"),
        ('"demo.y4m"', '"gone.y4m"', "gone.y4m: no such file"),
    ],
)
def test_everything_is_checked_before_the_work(old, new, words):
    save("clip.bin", bytes(2048))
    save("demo.y4m", DEMO.read_bytes())
    assert words in refusal("compare", save("plan.toml", EXPERIMENT.replace(old, new)), "-o", OUT)


@pytest.mark.parametrize(("name", "code", "words"), [("broken", 2, "line 17: RuntimeError"), ("fatal", 3, "died")])
@pytest.mark.slow
def test_a_failing_job_costs_only_its_row(name, code, words):
    result = run(
        "compare", DEMO, "--plugin", save("mine.py", PLUGIN), "-a", f"ds,{name},tss", "-o", OUT, "--jobs", 1, code=code
    )
    assert words in result.stderr
    assert [row["algorithm"] for row in rows_of(OUT / "results.csv")] == ["ds", "tss"]
    assert words in (OUT / "report.html").read_text()


def test_resume_repeats_only_what_changed():
    clip, other = save("a.y4m", DEMO.read_bytes()), save("b.y4m", DEMO.read_bytes())

    def resumed(*options):
        return re.search(r"Resumed (\d+ of \d+)", run("compare", clip, other, *BARE, "--resume", *options).stderr)[1]

    assert resumed("-a", "ds") == "0 of 2"
    assert resumed("-a", "ds,tss") == "2 of 4"
    status = clip.stat()
    clip.write_bytes(DEMO.read_bytes()[:-1] + b"\0")
    os.utime(clip, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert resumed("-a", "ds,tss") == "2 of 4"
    assert resumed("-a", "ds:range=7,tss", "-r", 7) == "2 of 4"
    assert resumed("-a", "tss", "-r", 8) == "0 of 2"
    assert resumed("-a", "tss", "-r", 8, "--frames", 5) == "0 of 2"


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_comparison_resumes(sent, code):
    arguments = ["compare", DEMO, "--plugin", save("mine.py", PLUGIN), "-a", "ds,tss,slow", "--jobs", "1", *BARE]
    with subprocess.Popen([*TOOL, *arguments], stderr=subprocess.PIPE, start_new_session=True) as tool:
        wait_for(lambda: list(Path().glob("started-*")))
        (os.killpg if sent == signal.SIGINT else os.kill)(tool.pid, sent)
        assert b"Traceback" not in tool.communicate(timeout=30)[1]  # The pipe closes once the worker is gone too.
    assert tool.returncode == code
    assert not (OUT / "results.csv").exists()
    save("go", "")
    assert "Resumed 2 of 3" in run(*arguments, "--resume").stderr
    resumed = untimed(OUT)
    run(*arguments)
    assert resumed == untimed(OUT)
    assert not list(OUT.rglob("*.partial"))


@contextmanager
def dask_cluster(workers, before=""):
    """The address, and the processes with the scheduler first. `before` is code that each of them runs first."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    dask = [TOOL[0], "-c", f"{before}\nfrom dask.__main__ import main; main()"]
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *quiet]
    Path("elsewhere").mkdir()
    cluster = [
        subprocess.Popen(command, cwd="elsewhere", stderr=subprocess.DEVNULL)
        for command in ([*dask, "scheduler", "--host", address, *quiet], *[worker] * workers)
    ]
    try:
        yield address, cluster
    finally:
        for process in cluster:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results():
    specs = "ds,cast," + ",".join(f"slow:number={number}" for number in range(4))
    arguments = [
        "compare",
        save("a.y4m", DEMO.read_bytes()),
        "--plugin",
        save("mine.py", PLUGIN),
        "-a",
        specs,
        "--write",
        "none",
    ]
    with (
        dask_cluster(2) as (address, cluster),
        subprocess.Popen(
            [*TOOL, *arguments, "-o", "remote", "--scheduler", address], stdout=subprocess.DEVNULL
        ) as tool,
    ):
        try:
            wait_for(lambda: next((p for p in cluster if Path(f"started-{p.pid}").exists()), None)).kill()
        finally:
            save("go", "")
        assert tool.wait(120) == 0
    run(*arguments, "-o", "local")
    assert untimed(Path("remote")) == untimed(Path("local"))


def test_names_stay_text_everywhere():
    names = ["<b>x&y_1%", "=1+1", "$\\frac{|"]
    run("compare", *(save(f"{name}.y4m", DEMO.read_bytes()) for name in names), "-a", "ds,tss", "-o", OUT)
    page = (OUT / "report.html").read_text()
    assert "<b>x" not in page
    assert "&lt;b&gt;x&amp;y_1%" in page
    assert not re.search(r"(src|href)=\"(?!data:)", page)
    assert r"\textless{}b\textgreater{}x\&y\_1\% &" in (OUT / "results.tex").read_text()
    assert r"| &lt;b&gt;x&amp;y\_1% |" in (OUT / "results.md").read_text()
    assert (OUT / "plots/frames-01-b_x_y_1.svg").exists()
    assert (OUT / "plots/quality-points.pdf").read_bytes().startswith(b"%PDF")
    for table in ("results.csv", "frames.csv"):
        assert {row["sequence"] for row in rows_of(OUT / table)} == {names[0], "'=1+1", names[2]}


def test_perfect_clips_have_a_report_too():
    run("compare", save("still.y4m", y4m_bytes([noise(16, 16)] * 3)), "-a", "fs,ds", "-o", OUT)
    assert [rows_of(OUT / "results.csv")[1][name] for name in ("psnr_y_mean", "psnr_loss")] == ["inf", "0.000000"]


def test_the_pareto_front():
    points = [Point("a", 1, 3), Point("b", 2, 4), Point("c", 3, 0), Point("d", 3, 1), Point("e", 9, 0)]
    assert [point.label for point in pareto_front(points)] == ["a", "c"]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.slow
def test_the_report_sorts_in_a_browser_without_errors():
    run("compare", DEMO, "-a", "ds,fs,arps", "-o", OUT)
    click = """<script>
      document.querySelectorAll("th")[3].click();
      onload = () => document.title = [...document.querySelector("tbody").rows].map(row => row.cells[0].textContent)
        + " images " + [...document.images].map(image => image.naturalWidth > 0);
    </script>"""
    page = save("clicked.html", (OUT / "report.html").read_text().replace("</body>", click)).resolve()
    offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-background-networking", "--user-data-dir=profile"]
    command = [
        "chromium",
        "--headless",
        "--no-sandbox",
        *offline,
        "--enable-logging=stderr",
        "--dump-dom",
        page.as_uri(),
    ]
    browser = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "<title>arps,ds,fs images true,true,true</title>" in browser.stdout
    # The page's security policy turns any request into a console error.
    assert "CONSOLE" not in browser.stderr


def test_the_means_are_over_the_predicted_frames():
    """A vector that equals its predictor takes 2 bits."""
    clip = save("a.y4m", y4m_bytes([noise(32, 48)] * 4))
    (row,) = run_json("compare", clip, "-a", "fs", "--border", "extend")["results"]
    assert (row["frames"], row["mv_bits"], row["points_per_block"]) == (3, 6 * 2, 15 * 15)


REACHING = """
import motiontool

@motiontool.register_search("mine")
def mine(block):
    from tools.reach import REACH
    block.probe_area(-REACH, -REACH, REACH, REACH)
"""


def reaching(folder, reach):
    """Options for a plug-in that takes its reach from a package beside it."""
    save(f"{folder}/tools/__init__.py", "")
    save(f"{folder}/tools/reach.py", "from .number import REACH")
    save(f"{folder}/tools/number.py", f"REACH = {reach}")
    return ["--plugin", save(f"{folder}/mine.py", REACHING), "--border", "extend", "--frames", "2"]


def test_jobs_run_the_source_that_was_hashed():
    arguments = ["compare", DEMO, *reaching("a", 1), "--plugin", save("slow.py", PLUGIN), "-a", "slow,mine", *BARE]
    with subprocess.Popen([*TOOL, *arguments, "--jobs", "1"], stdout=subprocess.DEVNULL) as tool:
        wait_for(lambda: list(Path().glob("started-*")))
        save("a/tools/number.py", "REACH = 2")
        save("a/mine.py", "raise SystemExit")
        save("go", "")
    assert (tool.returncode, rows_of(OUT / "results.csv")[1]["points_per_block"]) == (0, "9.000000")
    save("a/mine.py", REACHING)
    assert [row["points_per_block"] for row in run_json(*arguments, "--resume")["results"]] == [9, 25]
    assert "Resumed 2 of 2" in run(*arguments, "--resume").stderr


def test_plugins_of_one_name_share_a_worker_and_a_stopped_scheduler_is_named():
    with dask_cluster(1) as (address, cluster):
        for user, reach in (("a", 1), ("b", 2)):
            summary = run_json("compare", DEMO, *reaching(user, reach), "-a", "mine", "--scheduler", address)
            assert summary["results"][0]["points_per_block"] == (2 * reach + 1) ** 2
        remote = ["compare", DEMO, "--plugin", ROOT / "examples/asr.py", "-a", "asr,my-asr", "--scheduler", address]
        assert run_json(*remote)["results"][1]["psnr_loss"] == 0
        command = [*TOOL, "compare", DEMO, "--plugin", save("slow.py", PLUGIN), "-a", "slow,slow:number=1", "-q"]
        with subprocess.Popen([*command, "--scheduler", address], stderr=subprocess.PIPE, text=True) as tool:
            wait_for(lambda: list(Path().glob("started-*")))
            cluster[0].kill()
            lines = tool.communicate(timeout=100)[1].splitlines()
    assert (tool.returncode, len(lines)) == (3, 2), lines
    assert f"and 1 more job: The scheduler at {address} has stopped" in lines[0]


def test_a_scheduler_of_another_version_is_named():
    pretence = "import distributed.versions as v; f = v.get_package_info\n"
    pretence += "v.get_package_info = lambda names: f(names) | {'distributed': '1.0'}"
    with dask_cluster(0, pretence) as (address, _):
        message = run("compare", DEMO, "--scheduler", address, "-q", code=3).stderr
    assert (message.count("\n"), "another version of Dask, 1.0" in message) == (1, True)


def test_a_flag_beats_the_input_table():
    save("plan.toml", f"sequence = [{str(DEMO)!r}]\n[input]\nframes = 3")
    assert run_json("compare", "plan.toml", "-a", "ds", "--frames", 5)["results"][0]["frames"] == 4
