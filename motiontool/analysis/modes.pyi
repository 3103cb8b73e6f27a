from threading import Event

from motiontool.analysis.decision import Decision
from motiontool.core.field import Table

def choose_modes(decision: Decision, is_scanned: bool, threads: int = 1, stop: Event | None = None) -> Table: ...
