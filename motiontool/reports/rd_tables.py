"""The tables of `rd`, and what a reader should know of their figures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from motiontool.experiments.curves import Delta, RateCurves, RatePoint
from motiontool.reports.content import listed
from motiontool.reports.text_table import UNCOMPILED_MARK, Measure, PaperTable, TextTable, figure


class Column(NamedTuple):
    """One of `Delta`'s figures. A paper's table has room only for the short title."""

    name: str
    title: str
    short_title: str
    decimals: int
    best: Callable[[list[float]], float]


AGAINST_ANCHOR = (
    Column("bd_rate_percent", "BD-rate Y, %", "Y", 2, min),
    Column("bd_rate_u_percent", "U, %", "U", 2, min),
    Column("bd_rate_v_percent", "V, %", "V", 2, min),
    Column("points_saved_percent", "Points saved, %", "Points", 1, max),
    Column("time_saved_percent", "Time saved, %", "Time", 1, max),
)
BD_PSNR = Column("bd_psnr", "BD-PSNR, dB", "", 3, max)


def lead_table(curves: RateCurves) -> TextTable:
    """Each search against the anchor. One search alone has only its QPs to show."""
    if not _has_deltas(curves):
        return points_table(curves.points)
    columns = _columns(curves, [*AGAINST_ANCHOR, BD_PSNR])
    rows = [
        [delta.sequence, delta.algorithm, *(_cell(curves, delta, column) for column in columns)]
        for delta in _shown_deltas(curves)
    ]
    header = ["Sequence", "Search", *(column.title for column in columns)]
    note = f"Against {curves.anchor}. {_timing_note(curves)}" if _compares(curves) else ""
    return TextTable(header, rows, 2, note)


def with_cautions(table: TextTable, curves: RateCurves) -> TextTable:
    return table._replace(note=" ".join([table.note, *cautions(curves)]).strip())


def paper_table(curves: RateCurves) -> PaperTable:
    if not _has_deltas(curves):
        return _paper_points(curves)
    deltas = _shown_deltas(curves)
    measures = []
    for column in _columns(curves, AGAINST_ANCHOR):
        cells: dict[str, dict[str, str]] = {delta.sequence: {} for delta in deltas}
        for delta in deltas:
            cells[delta.sequence][delta.algorithm] = _cell(curves, delta, column)
        measures.append(Measure(column.short_title, cells, column.best))

    notes = []
    if _compares(curves):
        notes.append(f"Y, U and V are BD-rates against {curves.anchor}, in percent.")
        notes.append("Points and Time are the percent saved of its search points and search time.")
        notes += [_timing_note(curves), *cautions(curves)]
    if curves.bitrate:
        notes.append(f"PSNR is that of luma at {curves.bitrate:g} kbit/s, in dB.")
    searches = list(dict.fromkeys(delta.algorithm for delta in deltas))
    return PaperTable(searches, measures, " ".join(notes), groups_by_search=True)


def points_table(points: Sequence[RatePoint]) -> TextTable:
    rows = [
        [
            point.sequence,
            point.algorithm,
            str(point.qp),
            figure(point.kbps, 2),
            *(figure(psnr, 3) for psnr in (point.psnr_y, point.psnr_u, point.psnr_v)),
            figure(point.points_per_block, 2),
            figure(point.search_seconds, 3),
        ]
        for point in points
    ]
    header = ["Sequence", "Search", "QP", "kbit/s", "Y, dB", "U, dB", "V, dB", "Points per block", "Search time, s"]
    return TextTable(header, rows, 2)


def cautions(curves: RateCurves) -> list[str]:
    """Why the times saved may mislead."""
    if not _compares(curves):
        return []
    conditions = curves.conditions
    texts = []
    if conditions.side_by_side:
        texts.append("Jobs ran side by side, so the times are rough. For a paper, run again with --jobs 1.")
    if len(conditions.processors) > 1:
        texts.append("The jobs ran on different processors, so their times cannot be compared.")
    if conditions.uncompiled:
        names = listed(conditions.uncompiled)
        texts.append(
            f"Not compiled: {names}. The times marked {UNCOMPILED_MARK} cannot be compared. "
            "Register a plug-in with compiled=True."
        )
    return texts


def gaps(curves: RateCurves) -> list[str]:
    """Why a cell is empty."""
    texts = []
    for delta in curves.deltas:
        subject = f"{delta.algorithm} on {delta.sequence}"
        if delta.bitrate and delta.psnr_y_at_bitrate is None:
            texts.append(
                f"{subject} spans {delta.lowest_kbps:.1f} to {delta.highest_kbps:.1f} kbit/s, so it has no PSNR at "
                f"{delta.bitrate:g}. Add a {'higher' if delta.bitrate < delta.lowest_kbps else 'lower'} QP."
            )
        if delta.algorithm != curves.anchor and delta.bd_rate_percent is None:
            texts.append(
                f"{subject} has no BD-rate: that needs two rising curves that overlap. Give more QPs, further apart."
            )
    return texts


def is_time_comparable(curves: RateCurves, search: str) -> bool:
    return not {search, curves.anchor} & set(curves.conditions.uncompiled)


def _compares(curves: RateCurves) -> bool:
    return len(curves.searches) > 1


def _has_deltas(curves: RateCurves) -> bool:
    return _compares(curves) or bool(curves.bitrate)


def _timing_note(curves: RateCurves) -> str:
    return f"Timed on {listed(curves.conditions.processors)}."


def _shown_deltas(curves: RateCurves) -> list[Delta]:
    deltas = list(curves.deltas)
    if len(curves.sequences) > 1:
        mean_name = "Mean of all" if "Mean" in curves.sequences else "Mean"
        deltas += [mean._replace(sequence=mean_name) for mean in curves.means]
    return [delta for delta in deltas if curves.bitrate or delta.algorithm != curves.anchor]


def _columns(curves: RateCurves, against_anchor: Sequence[Column]) -> list[Column]:
    columns = list(against_anchor) if _compares(curves) else []
    if curves.bitrate:
        columns.append(Column("psnr_y_at_bitrate", f"Y at {curves.bitrate:g} kbit/s, dB", "PSNR", 3, max))
    return columns


def _cell(curves: RateCurves, delta: Delta, column: Column) -> str:
    if delta.algorithm == curves.anchor and column.name != "psnr_y_at_bitrate":
        return ""
    text = figure(getattr(delta, column.name), column.decimals)
    if text and column.name == "time_saved_percent" and not is_time_comparable(curves, delta.algorithm):
        return text + UNCOMPILED_MARK
    return text


def _paper_points(curves: RateCurves) -> PaperTable:
    """For one search, which has no BD-rate: the QPs take the searches' place."""

    def cells(column: str) -> dict[str, dict[str, str]]:
        return {
            sequence: {f"QP {point.qp}": figure(getattr(point, column), 2) for point in curve}
            for (sequence, _), curve in curves.curves.items()
        }

    measures = [Measure("Bit rate, kbit/s", cells("kbps"), None), Measure("Luma PSNR, dB", cells("psnr_y"), None)]
    return PaperTable(list(dict.fromkeys(f"QP {point.qp}" for point in curves.points)), measures)
