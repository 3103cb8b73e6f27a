"""A gate compares what it was given, and a sweep gives the same in any order."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import pan_clip, refusal, rows_of, run, run_json, save
from motiontool.io.results.flo import write_flo


@pytest.fixture(autouse=True)
def clip():
    pan_clip()


def table(name, *rows, header="frame,x,y,dx,dy"):
    return save(name, "\n".join([header, *rows]))


def flow_folder(name, flow):
    with save(f"{name}/000001.flo", b"").open("wb") as file:
        write_flo(file, flow)
    return name


def test_sixteenths_are_compared_before_any_rounding():
    a, b = (table(name, f"1,0,0,{vector}", f"1,16,0,{vector}") for name, vector in (("a", "-47,-33"), ("b", "-49,-31")))
    told = run("check", a, b, "--vector-unit", 16, code=1).stdout
    assert "2 of 2 blocks differ" in told
    assert "was (-2.9375, -2.0625)" in told
    assert "WARNING" not in run("check", a, shutil.copy(a, "c"), "--vector-unit", 16).stdout


def test_so_are_decimals():
    run("check", table("a", "1,0,0,0.3,0"), table("b", "1,0,0,0.31,0"), code=1)
    run("check", table("a", "1,0,0,0.3,0"), table("b", "1,0,0,0.30,-0"))


def test_flow_is_compared_pixel_by_pixel():
    flow = np.ones((16, 32, 2), np.float32)
    flow[0, 0] = np.nan
    changed = flow.copy()
    changed[3, 20] = 1, 9
    run("check", flow_folder("a", flow), flow_folder("b", flow))
    told = run("check", "a", flow_folder("b", changed), code=1).stdout
    assert "1 of 512 pixels differs, first at (20, 3): was (1, 1), is (1, 9)" in told
    run("check", "a", table("t", "1,0,0,1,1", "1,16,0,1,1"))
    run("check", flow_folder("c", flow + 0.01), "t", code=1)


@pytest.mark.parametrize("sides", ["4,8", "16,8", "4,16"])
def test_a_last_block_of_another_size_differs(sides):
    header = "frame,x,y,w,h,dx,dy"
    a, b = table("a", f"1,0,0,{sides},1,1", header=header), table("b", "1,0,0,16,16,1,1", header=header)
    run("check", a, b, code=1)
    run("check", b, a, code=1)


def test_whole_blocks_at_a_known_edge_of_the_picture_do_not():
    run("estimate", "s.y4m", "--crop", "84x56", "-o", "run")
    rows = [
        [row[name] for name in ("frame", "x", "y", "w", "h", "dx", "dy")] for row in rows_of(Path("run/vectors.csv"))
    ]
    padded = [[*row[:3], "16", "16", *row[5:]] for row in rows]
    for changed, code in ((padded, 0), ([*rows[:-1], padded[-1]], 1)):
        log = table("log", *map(",".join, changed), header="frame,x,y,w,h,dx,dy")
        run("check", "run/vectors.csv", log, code=code)


@pytest.mark.parametrize("command", [["estimate"], ["compare", "-a", "ds", "--write", "none"]])
def test_missing_rows_are_told(command):
    rows = [f"{frame},{x},{y},0,0" for frame in range(1, 6) for y in range(0, 64, 16) for x in range(0, 96, 16)]
    run(*command, "s.y4m", "--vectors", table("log.csv", *rows), "-o", "baseline")
    run(*command, "s.y4m", "--vectors", table("log.csv", *rows[2:]), "-o", "today")
    assert "given_percent fell from 100 to 98.3333" in run("check", "baseline", "today", "-q").stdout
    assert run("check", "today", "baseline", "-q").stdout == ""


@pytest.mark.parametrize(("option", "values"), [("-b", ["8", "16"]), ("--distance", ["2", "1"])])
def test_the_order_of_a_sweep_does_not_change_the_score_of_a_file(option, values):
    rows = rows_of(run("estimate", "s.y4m", "-a", "fs", "--print", "vectors").stdout)
    log = table("log.csv", *(",".join(row[name] for name in ("frame", "x", "y", "dx", "dy")) for row in rows))
    right = run_json("estimate", "s.y4m", "-a", "fs")["psnr_y_mean"]
    for listed in (values, values[::-1]):
        arguments = "compare", "s.y4m", "-a", "fs", "--vectors", log, option, ",".join(listed)
        assert run_json(*arguments)["results"][-1]["psnr_y_mean"] == right
        assert "so log.csv is read without it" in run(*arguments).stderr


@pytest.mark.parametrize("costs", ["sad,ssd", "ssd,sad"])
def test_all_gives_every_search_that_each_setting_allows(costs):
    arguments = "compare", "s.y4m", "--frames", 2, "--cost", costs, "-r", 2
    result = run(*arguments, "-a", "all")
    labels = result.stdout.split()
    assert {"sea:cost=sad", "fs:cost=sad", "fs:cost=ssd"} <= set(labels)
    assert "sea:cost=ssd" not in labels
    assert "Left out: 'sea' cannot use the ssd cost" in result.stderr
    assert "'sea' cannot use the ssd cost" in refusal(*arguments, "-a", "all,sea")


def test_a_sweep_has_a_limit():
    many = ",".join(map(str, range(1, 52)))
    assert "over 10000" in refusal("compare", "s.y4m", "-r", many, "--qp", many, "--distance", many, "-b", "4,8,16")
    save("many.toml", f"[[sweep]]\nalgorithm = 'ds'\nrange = [{many}]\nqp = [{many}]")
    assert "over 10000" in refusal("compare", "many.toml", "s.y4m", "-b", "4,8,16,32")
    with pytest.raises(motiontool.InputError, match="over 10000"):
        motiontool.compare("s.y4m", "ds", search_range=list(range(1000)), qp=list(range(50)))
