"""Opens a user's file, or says why it cannot be opened."""

import io
from pathlib import Path

from motiontool.errors import InputError


def open_input(path: Path) -> io.BufferedReader:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except ValueError:
        raise InputError(
            f"{str(path)!a} is not a name that this system allows. Rename it, or use a UTF-8 locale."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Name a file that you may read.") from None
