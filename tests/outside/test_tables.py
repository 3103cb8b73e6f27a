import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import motiontool
from helpers import DEMO, lumas, mean_psnr, real, refusal, rows_of, run, run_json, vector_rows

CLIP = (DEMO, "--frames", 4)


def table(line, header="frame,x,y,dx,dy", name="mine.csv", spec="fs", clip=CLIP):
    """A search's vectors as another program would write them. `line` may drop a row by returning None."""
    rows = [[float(row[key]) for key in ("frame", "x", "y", "dx", "dy")] for row in vector_rows(*clip, "-a", spec)]
    lines = [",".join(f"{cell:g}" if cell != "" else "" for cell in cells) for row in rows if (cells := line(*row))]
    Path(name).write_text("\n".join([header, *lines, ""]))
    return name


def plain(*row):
    return row


@pytest.mark.parametrize(
    ("header", "line", "options"),
    [
        ("frame,x,y,dx,dy", plain, ()),
        ("Frame No,Pos X,Pos Y,MV_X,MV_Y", plain, ()),
        ("poc,mb_x,mb_y,mvx,mvy", lambda f, x, y, u, v: (f, x / 16, y / 16, 4 * u, 4 * v), ("--vector-unit", 4)),
        ("frame,block_x,block_y,u,v", lambda f, x, y, u, v: (f, x / 16, y / 16, u, v), ()),
        ("frame,block_x,block_y,u,v", plain, ()),
        ("frame,cx,cy,dx,dy,size", lambda f, x, y, u, v: (f, x + 8, y + 8, u, v, 16), ()),
        ("frame,x,y,dx,dy,ref_idx", lambda *row: (*row, 0), ()),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x, y, -v, -u), ("--vector-negate", "--vector-swap")),
        (
            "framenum,source,blockw,blockh,srcx,srcy,dstx,dsty",
            lambda f, x, y, u, v: (f + 1, -1, 16, 16, x + 8 + u, y + 8 + v, x + 8, y + 8),
            (),
        ),
        (
            "Pic,MbY,MbX,A,B,x,y",
            lambda f, x, y, u, v: (f + 1, y / 16 + 1, x / 16 + 1, u, v, 7, 7),
            ("--vector-columns", "frame=Pic-1,col=MbX-1,row=MbY-1,dx=A,dy=b"),
        ),
    ],
)
def test_any_table_gives_the_vectors_that_it_was_made_from(header, line, options):
    result = run("estimate", *CLIP, "--vectors", table(line, header), *options, "--print", "vectors")
    assert "arning" not in result.stderr
    unknown = {"points": "", "subpel_points": "", "given": "1"}
    assert rows_of(result.stdout) == [row | unknown for row in vector_rows(*CLIP)]


def test_spaces_may_separate_the_cells():
    path = Path(table(plain))
    path.write_text("# " + path.read_text().replace(",", "   "))
    assert mean_psnr(*CLIP, "--vectors", path) == mean_psnr(*CLIP)


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("-b", 8, "--distance", 2),
        ("--precision", 8, "--filter", "avs"),
        ("--distance", -1),
        ("--partitions", "--precision", 4),
        ("--refs", 2, "--bipred"),
        ("--crop", "90x70+16+8", "--start", 1),
    ],
)
def test_each_export_gives_its_runs_psnr(options):
    clip = (real("carphone_qcif.y4m"), "--frames", 6, *(options if "--crop" in options else ()))
    made = run_json("estimate", *clip[:3], *options, "-o", "out", "--write", "vectors,npz,flo,yuview,ffmpeg")
    # Flow has one vector for a pixel, and cannot hold two references.
    for export in ["vectors.csv", "vectors.npz", "yuview.csv", "ffmpeg_mvs.csv"] + ["flow"] * ("--refs" not in options):
        read = run_json("estimate", *clip, "--vectors", f"out/{export}")
        is_inferred = "--refs" in options and "ffmpeg" in export
        assert read["psnr_y_mean"] == pytest.approx(made["psnr_y_mean"], abs=0.03 * is_inferred), export
        assert (read["frames"], read["given_percent"], read["warnings"]) == (made["frames"], 100, [])
        assert read["mv_bits"] == made["mv_bits"] or is_inferred or export == "flow"


def test_missing_blocks_are_at_rest_and_marked():
    name = table(lambda f, x, y, u, v: None if f == 2 or x == 0 else (f, x, y, *(("", "") if x == 16 else (u, v))))
    summary = run_json("estimate", *CLIP, "--vectors", name, "-o", "out")
    assert summary["given_percent"] == pytest.approx(100 * 2 / 3 * 9 / 11) and summary["frames"] == 3
    missing = [row for row in rows_of(Path("out/vectors.csv")) if row["given"] == "0"]
    assert len(missing) == 99 + 36 and {(row["dx"], row["dy"]) for row in missing} == {("0", "0")}
    second = rows_of(Path("out/frames.csv"))[1]
    assert second["psnr_y"] == second["psnr_y_zero"] and second["points_per_block"] == ""
    run("compensate", *CLIP, "--vectors", "out/vectors.csv", "-o", "again.y4m")
    assert Path("again.y4m").read_bytes() == Path("out/compensated.y4m").read_bytes()
    assert run_json("estimate", *CLIP, "--vectors", "out/vectors.csv")["given_percent"] == summary["given_percent"]


def test_blocks_may_lie_anywhere_and_over_the_edge():
    Path("a.csv").write_text("frame,x,y,w,h,dx,dy\n1,5,3,20,7,2,1\n1,168,136,16,16,-1,0\n1,176,0,16,16,0,0\n")
    run("estimate", DEMO, "--frames", 2, "--vectors", "a.csv", "-o", "out")
    expected = (reference := lumas(DEMO)[0]).copy()
    expected[3:10, 5:25], expected[136:, 168:] = reference[4:11, 7:27], reference[136:, 167:-1]
    assert np.array_equal(lumas("out/compensated.y4m")[1], expected)
    assert (
        sum(float(row["cost"]) for row in rows_of(Path("out/vectors.csv")))
        == np.abs(expected.astype(int) - lumas(DEMO)[1]).sum()
    )


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (lambda f, x, y, u, v: (f, x, y, 4 * u, 4 * v), "--vector-unit 4"),
        (lambda f, x, y, u, v: (f, x, y, 2 * u, 2 * v), "--vector-unit 2"),
        (lambda f, x, y, u, v: (f, x, y, -u, -v), "--vector-negate"),
        (lambda f, x, y, u, v: (f, x, y, v, u), "--vector-swap"),
        (lambda f, x, y, u, v: (f, x, y, -16 * u, -16 * v), "--vector-unit 16 and with --vector-negate"),
    ],
)
@pytest.mark.parametrize("name", ["carphone_qcif.y4m", "bikes_640x272.y4m"])
@pytest.mark.slow
def test_a_better_reading_is_named_and_never_taken(line, remedy, name):
    clip = (real(name), "--frames", 5)
    path, right = (
        table(line, spec="fs:precision=4:range=32", clip=clip),
        mean_psnr(*clip, "-a", "fs:precision=4:range=32"),
    )
    assert f"with {remedy}:" in run("estimate", *clip, "--vectors", path).stderr
    assert f"with {remedy}:" in run("compare", *clip, "-a", "ds", "--vectors", path).stderr
    assert mean_psnr(*clip, "--vectors", path) < right - 1
    mended = run_json("estimate", *clip, "--vectors", path, "--filter", "h264", *remedy.replace("and with", "").split())
    assert (round(mended["psnr_y_mean"], 4), mended["warnings"]) == (right, [])


@pytest.mark.parametrize(
    ("header", "line", "words"),
    [
        ("Pic,a,b,c,d", plain, "--vector-columns"),
        ("frame,x,y,mvx,vx,mvy", lambda *row: (*row, 0), "both mvx and vx"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x / 16, y / 16, u, v), "col=x,row=y"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x / 2, y / 2, u, v), "-b 8"),
        ("frame,col,row,dx,dy", lambda f, x, y, u, v: (f, x / 16 + 1, y / 16 + 1, u, v), "col=col-1"),
        ("frame,x,y,dx,dy,ref", lambda *row: (*row, -1), "offset"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x, y, u, ""), "line 2"),
        ("frame,x,y,dx,dy", lambda f, *row: (f + 50, *row), "no vector for frames 0 to 3"),
    ],
)
def test_a_table_that_cannot_be_meant_so_is_refused_with_the_remedy(header, line, words):
    assert words in refusal("estimate", *CLIP, "--vectors", table(line, header))


@pytest.mark.parametrize(
    ("header", "line", "words"),
    [
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x + 8, y + 8, u, v), "centre_x=x"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x + 1, y + 1, u, v), "x=x-1"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: None if x % 32 or y % 32 else (f, x, y, u, v), "32 apart"),
        ("frame,x,y,dx,dy,ref", lambda *row: (*row, 0), "ref_index=ref"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x, y, u + 0.01, v), "rounded"),
        ("frame,x,y,dx,dy", lambda f, x, y, u, v: (f, x, y, x % 23 - 11, y % 19 - 9), "worse than no motion"),
    ],
)
def test_a_doubtful_table_is_read_with_a_warning(header, line, words):
    assert words in run("estimate", *CLIP, "--vectors", table(line, header)).stderr


def test_files_follow_the_searches_in_a_comparison_and_resume_sees_their_changes():
    run("estimate", *CLIP, "-a", "tss", "-o", "own")
    table(lambda f, x, y, u, v: (f, x, y, 4 * u, 4 * v), name="ds.csv", spec="ds")
    files = ("--vectors", "ds.csv", "--vectors", "own/vectors.csv", "--vector-unit", 4)
    command = ("compare", *CLIP, "-a", "ds,tss", *files, "-o", "out", "--write", "none", "--resume")
    run(*command)
    rows = rows_of(Path("out/results.csv"))
    assert [row["algorithm"] for row in rows] == ["ds", "tss", "ds.csv", "vectors"]
    assert [row["psnr_y_mean"] for row in rows[2:]] == [row["psnr_y_mean"] for row in rows[:2]]
    assert [row["points_per_block"] for row in rows[2:]] == ["", rows[1]["points_per_block"]]
    table(lambda f, x, y, u, v: (f, x, y, 0, 0), name="ds.csv")
    assert "Resumed 3 of 4" in run(*command).stderr
    assert "is an input" in refusal("estimate", *CLIP, "--vectors", "own/vectors.csv", "-o", "own")


def test_each_clip_has_its_own_file():
    Path("hw").mkdir()
    for name, spec in (("a", "ds"), ("b", "tss")):
        shutil.copy(DEMO, f"{name}.y4m")
        table(plain, name=f"hw/{name}.csv", spec=spec)
    results = motiontool.compare(["a.y4m", "b.y4m"], "ds", frames=4, vectors="hw/{sequence}.csv").results
    assert [row["algorithm"] for row in results] == ["ds", "hw"] * 2
    assert results[1]["psnr_loss"] == 0 != results[3]["psnr_loss"]
    assert "{sequence}" in refusal("compare", "a.y4m", "b.y4m", "--vectors", "hw/a.csv")


def test_accuracy_takes_vectors_for_a_clip_and_for_two_pictures():
    run("synth", "objects", "-o", "a.y4m", "--frames", 3, "--flow", "truth")
    run("estimate", "a.y4m", "-o", "out")
    asked = ("accuracy", "a.y4m", "a.y4m", "--truth", "truth")
    assert run_json(*asked, "--vectors", "out/vectors.csv")["endpoint_error"] == run_json(*asked)["endpoint_error"]
    for number, luma in enumerate(lumas("a.y4m")):
        Image.fromarray(luma).save(f"{number}.png")
    asked = ("accuracy", "1.png", "0.png", "--truth", "truth/000001.flo")
    assert run_json(*asked, "--vectors", "out/vectors.csv")["endpoint_error"] == run_json(*asked)["endpoint_error"]
    assert run_json(*asked, "--vectors", "truth", "-b", 4)["endpoint_error"] < 0.15


def changed_blocks():
    run("estimate", *CLIP, "-o", "fs")
    run("estimate", *CLIP, "-a", "tss", "-o", "tss")
    pairs = zip(rows_of(Path("fs/vectors.csv")), rows_of(Path("tss/vectors.csv")), strict=True)
    return [(old, new) for old, new in pairs if (old["dx"], old["dy"]) != (new["dx"], new["dy"])]


def test_check_counts_and_lists_the_blocks_that_differ():
    changed = changed_blocks()
    old, new = changed[0]
    first = f"frame {old['frame']}, 16x16 block at ({old['x']}, {old['y']}): was ({old['dx']}, {old['dy']}) at cost {old['cost']}, is ({new['dx']}, {new['dy']}) at cost {new['cost']}"  # noqa: E501
    for name in ("fs", "tss"):
        run("compare", *CLIP, "-a", "fs" if name == "fs" else "tss", "-o", f"{name}-batch", "--write", "vectors")
    for file in ("results.csv", "frames.csv", "checksums.csv", "summary.json"):
        path = Path("tss-batch", file)
        path.write_text(re.sub(r"(?<![-\w])tss", "fs", path.read_text()))
    for arguments in (("fs/vectors.csv", "tss/vectors.csv"), ("fs", "tss"), ("fs-batch", "tss-batch")):
        output = run("check", *arguments, "--exact", "--junit", "junit.xml", code=1).stdout
        assert f"{len(changed)} of 297 blocks differ" in output and first in output
        assert ElementTree.parse("junit.xml").find(".//failure") is not None


def test_check_sees_through_units_shapes_and_edges():
    clip = (*CLIP, "--crop", "170x138")
    run("estimate", *clip, "-o", "fs")
    table(lambda f, x, y, u, v: (f, x / 16, y / 16, 4 * u, 4 * v), "frame,col,row,dx,dy", clip=clip)
    run("check", "mine.csv", "fs/vectors.csv", "--vector-unit", 4)
    Path("a.csv").write_text("frame,x,y,w,h,dx,dy\n1,0,0,16,16,1,2\n1,16,0,16,16,0,0\n")
    Path("b.csv").write_text("frame,x,y,w,h,dx,dy\n1,0,0,16,8,1,2\n1,0,8,16,8,1,2\n2,0,0,16,16,3,0\n")
    output = run("check", "a.csv", "b.csv", code=1).stdout
    assert "2 of 3 blocks differ" in output and "is no vector" in output and "was no vector" in output
    assert "two files" in refusal("check", "a.csv", "fs")


def test_the_difference_view_tints_the_blocks_that_differ():
    changed = {(int(old["x"]), int(old["y"])) for old, _ in changed_blocks() if old["frame"] == "1"}
    common = ("render", *CLIP, "--view", "difference", "--zoom", 4)
    run(*common, "-a", "fs,tss", "-o", "a.png")
    run(*common, "--vectors", "fs/vectors.csv", "--vectors", "tss/vectors.csv", "-o", "b.png")
    a, b = (np.asarray(Image.open(name))[26 : 26 + 576] for name in ("a.png", "b.png"))
    dimmed = a[::4, ::4] == lumas(DEMO)[1][..., None] // 2
    plain_share = dimmed.all(-1).reshape(9, 16, 11, 16).mean((1, 3))
    assert changed and {(16 * x, 16 * y) for y, x in np.argwhere(plain_share < 0.2)} == changed
    assert np.array_equal(a, b)
    assert "two fields" in refusal(*common, "-a", "fs,ds,tss", "-o", "c.png")


def test_a_gate_holds_outside_vectors_against_full_search():
    run("estimate", *CLIP, "-o", "fs")
    run("estimate", *CLIP, "--vectors", table(plain), "-o", "same")
    run("estimate", *CLIP, "--vectors", table(lambda *row: row if row[1] else None), "-o", "worse")
    run("check", "fs", "same", "--exact")
    assert "PSNR fell" in run("check", "same", "worse", code=1).stdout
    assert json.loads(Path("same/summary.json").read_text())["settings"]["outside"]["path"] == "mine.csv"
