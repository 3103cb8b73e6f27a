"""Installs the wheel, the sdist and the committed tree, each in a new environment, and runs the main job."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def check(label, requirement, python, scratch):
    environment = scratch / label
    subprocess.run([python, "-m", "venv", environment], check=True)
    started = time.perf_counter()
    subprocess.run([environment / "bin/pip", "install", "--quiet", requirement], check=True, cwd=scratch)
    seconds = time.perf_counter() - started
    job = ["-W", "error", "-m", "motiontool", "estimate", ROOT / "sequences/synthetic_qcif.y4m", "-a", "ds"]
    command = [environment / "bin/python", *job, "-o", f"{label}-out", "-q", "--print", "json"]
    summary = json.loads(subprocess.run(command, check=True, cwd=scratch, stdout=subprocess.PIPE).stdout)
    assert summary["psnr_y_mean"] > summary["psnr_y_zero_mean"]
    print(f"{label}: installed in {seconds:.0f} s, and ran with {summary['timing']['simd']}", flush=True)


if __name__ == "__main__":
    python = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        subprocess.run([sys.executable, "-m", "build", "--quiet", "--sdist", "--outdir", scratch, ROOT], check=True)
        sdist = next(scratch.glob("*.tar.gz"))
        check("git", f"git+{ROOT.as_uri()}", python, scratch)
        check("sdist", sdist, python, scratch)
        subprocess.run([scratch / "sdist/bin/pip", "wheel", "--quiet", "--no-deps", sdist], check=True, cwd=scratch)
        check("wheel", next(scratch.glob("*.whl")), python, scratch)
