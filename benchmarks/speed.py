"""Our searches beside FFmpeg's `mestimate`, on real 720p and one thread."""

from functools import partial

from benchmarks.common import BUNNY, FFMPEG, execute, print_table, race, read_frames, search_job

# Where the whole picture moves. FFmpeg skips blocks that match exactly, and other stretches have many.
START = 32


def mestimate(frames: int, method: str | None) -> None:
    search = f"mestimate=method={method}:search_param=16" if method else "null"
    execute(
        *FFMPEG, "-i", BUNNY, "-vf", f"trim=start_frame={START}:end_frame={START + frames},{search}", "-f", "null", "-"
    )


def main() -> None:
    rows = []
    for name, method, count in (("fs", "esa", 6), ("ds", "ds", 24)):
        jobs = {
            "ours": search_job(read_frames(BUNNY, start=START, frames=count), name),
            "theirs": partial(mestimate, count, method),
            "reading": partial(mestimate, count, None),
        }
        seconds = race(jobs, rounds=3)
        # The filter searches all frames but the last, in both directions; the first has no past.
        ours, theirs = (
            seconds["ours"] / (count - 1),
            (seconds["theirs"] - seconds["reading"]) / (2 * count - 3),
        )
        rows.append([f"`{name}`", f"{1000 * ours:.2f}", f"{1000 * theirs:.1f}", f"{theirs / ours:.1f}"])
    print_table("720p, range 16, ms a field", ["Search", "motiontool", "FFmpeg", "Ratio"], rows)
