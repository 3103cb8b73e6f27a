"""What the content-adaptive searches cost in time, against diamond search."""

from benchmarks.common import BUNNY, clip_job, print_table, race, read_frames


def main() -> None:
    frames = read_frames(BUNNY, start=32, frames=24)
    seconds = race({name: clip_job(frames, name) for name in ("ds", "cast", "catme", "asr")})
    rows = [[f"`{name}`", f"{1000 * time / 23:.2f}", f"{time / seconds['ds']:.2f}"] for name, time in seconds.items()]
    print_table("720p, range 16, analysis included", ["Search", "ms per frame", "Times `ds`"], rows)
