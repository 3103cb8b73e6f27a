"""Tables and figures as a paper takes them."""

import itertools
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.text import Text

from helpers import DEMO, lumas, rows_of, run, run_json, save, y4m_bytes
from motiontool.reports import plots
from motiontool.reports.content import Point
from motiontool.reports.latex import ONE_COLUMN, TWO_COLUMNS, latex
from motiontool.reports.text_table import Measure, PaperTable
from motiontool.search.catalogue import BUILT_IN


@pytest.fixture
def clips():
    frames = lumas(DEMO, frames=3)
    return [
        save(f"{name}.y4m", y4m_bytes([y[top:, top:][:64, :80] for y in frames]))
        for name, top in (("one", 0), ("two", 60))
    ]


def cells_of(path, clip):
    """That clip's line of each block of a LaTeX table."""
    lines = [line.removesuffix(r" \\").split(" & ") for line in Path(path).read_text().splitlines()]
    return [line[1:] for line in lines if line[0] == clip]


def test_latex_is_clips_by_searches_with_the_best_in_bold(clips):
    printed = run(
        "compare", *clips, "-a", "ses,fs,3drs", "-o", "out", "--write", "latex", "--print", "latex", "--jobs", 1
    )
    assert printed.stdout == Path("out/results.tex").read_text()
    assert cells_of("out/results.tex", "") == [["ses", "fs", "3drs"]]
    rows = [row for row in rows_of(Path("out/results.csv")) if row["sequence"] == "two"]
    psnr, points = ([f"{float(row[name]):.2f}" for row in rows] for name in ("psnr_y_mean", "points_per_block"))
    assert cells_of("out/results.tex", "two") == [
        [psnr[0], rf"\textbf{{{psnr[1]}}}", psnr[2]],
        [*points[:2], rf"\textbf{{{points[2]}}}"],
    ]


def test_rd_saves_the_mean_bd_rate_and_can_leave_out_its_streams(clips):
    summary = run_json("rd", *clips, "-a", "fs,3drs", "--qp", "24,36", "-o", "out", "--write", "latex", "--jobs", 1)
    mean = np.mean([float(row["bd_rate_percent"]) for row in rows_of(Path("out/bd.csv")) if row["algorithm"] == "3drs"])
    assert summary["mean_deltas"][1]["bd_rate_percent"] == pytest.approx(mean)
    assert cells_of("out/results.tex", "Mean")[0][0] == f"{mean:.2f}".replace("-", "$-$")
    assert not [path for path in Path("out").rglob("*") if path.suffix in (".264", ".y4m")]
    assert {row["stream"] for row in rows_of(Path("out/rd.csv"))} == {""}
    run("rd", *clips, "-a", "fs,3drs", "--qp", "24,36", "-o", "out", "--write", "streams", "--jobs", 1, "--resume")
    assert len(list(Path("out").glob("*.264"))) == 8


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_tables_of_any_size_compile_in_two_columns_without_an_overfull_box():
    names = [entry.name for entry in BUILT_IN]
    odd = ["epzs:precision=4:range=32", "MMMMMMMMMMMMWWWWWWWW", "100%_#&$~^\\{}<>", "[x]*"]
    floats = []
    for searches, count, width, groups_by_search in itertools.product(
        (names[:3], names[:8], odd, names), (1, 3, 9), (ONE_COLUMN, TWO_COLUMNS), (False, True)
    ):
        clips = [*(f"BasketballDrive_1920x1080_50_{n}" if n else "coastguard_cif" for n in range(count)), "Mean"]
        cells = {
            clip: {name: f"{(10 if groups_by_search else 1000) + n:.2f}" for n, name in enumerate(searches)}
            for clip in clips
        }
        titles = ("Y", "U", "V", "Points", "Time") if groups_by_search else ("Luma PSNR, dB", "Points per block")
        table = PaperTable(searches, [Measure(title, cells, max) for title in titles], "A note. " * 9, groups_by_search)
        text = latex(table, width)
        assert width == TWO_COLUMNS or "one column" in text, text
        place = "table*" if "table*" in text else "table"
        floats.append(rf"\begin{{{place}}}\centering" + f"\n{text}" + rf"\end{{{place}}}\clearpage")
    save("paper.tex", r"\documentclass[twocolumn]{article}\begin{document}" + "\n".join(floats) + r"\end{document}")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, check=True).stdout
    assert not re.findall(rb"Overfull.*|Float too large.*", log)


def test_a_figure_fits_a_column_and_no_line_strikes_a_label():
    costs, losses = (900, 25, 18, 14, 7, 6, 3), (0, 0.02, 0.05, 0.3, 0.35, 0.9, 14)
    with rc_context(plots.STYLE):
        figure = plots.trade_off_figure(
            [Point(f"search{n}", *pair) for n, pair in enumerate(zip(costs, losses, strict=True))], "x", "Loss"
        )
        figure.draw_without_rendering()
    (axes,) = figure.axes
    assert figure.get_figwidth() * 72.27 < 229.5
    assert not (axes.get_title() or figure.texts)
    boxes = [Text.get_window_extent(text) for text in axes.texts if text.get_text()]
    front = axes.transData.transform_path(axes.lines[-1].get_path())
    assert len(boxes) == 7
    assert not any(front.intersects_bbox(box, filled=False) for box in boxes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    # The poor search leaves the others at least a third of the height.
    low, middle, high = axes.transData.transform([(1, 0), (1, 0.9), (1, 14)])[:, 1]
    assert (middle - low) / (high - low) > 1 / 3


def test_the_report_leads_with_the_answer_and_names_each_search(clips):
    results = run_json("compare", clips[0], "-a", "3drs,fs", "--precision", 2, "-o", "out", "--jobs", 1)["results"]
    page = Path("out/report.html").read_text()
    answer = f"On one, fs predicts best, at {results[1]['psnr_y_mean']:.2f} dB"
    assert page.index(answer) < page.index("<img") < page.index("<table")
    assert "block=16, range=7, cost=sad, precision=2." in page
    assert "mpc_threshold" not in page
    assert all(
        text in page for entry in BUILT_IN if entry.name == "3drs" for text in (entry.title, entry.reference[:12])
    )
