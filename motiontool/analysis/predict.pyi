from motiontool.core.field import Table
from motiontool.core.plane import Plane

def predict_plane(target: Plane, reference: Plane, rows: Table, shift_x: int, shift_y: int) -> None: ...
