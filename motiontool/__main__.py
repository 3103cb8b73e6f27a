"""The entry point. It readies the process before the first large import."""

import gc
import os
import sys

from motiontool.cli import ending


def main() -> None:
    try:
        ending.open_closed_streams()
        ending.end_promptly_on_signals()
        # Nothing here needs BLAS threads, and starting them takes longer than searching a short clip.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imports make many objects and no garbage. Collecting among them would take a fifth of a short run.
        gc.set_threshold(50_000)
        from motiontool.cli.main import main as run_command
        from motiontool.core.kernels import keep_freed_memory

        keep_freed_memory()
        run_command()
    except (KeyboardInterrupt, Exception) as error:
        is_interrupt = ending.was_signalled.is_set()
        sys.stderr.write(ending.interruption() if is_interrupt else ending.unforeseen(error))
        sys.exit(ending.INTERRUPTED if is_interrupt else ending.MACHINE_FAILED)
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
