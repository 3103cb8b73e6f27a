from motiontool.core.field import Table
from motiontool.core.plane import Plane

def predict_plane(
    target: Plane,
    reference: Plane,
    rows: Table,
    filter: str | None,
    shift: tuple[int, int],
    average: bool,
    current: Plane | None = None,
) -> tuple[int, int]: ...
