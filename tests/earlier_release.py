"""Output folders as the release 9a664a6 wrote them, before there was a record of fishmort's files.

`project` has a study of two catch curves with one replayed row, `fit` the sea mullet, and `curves` a catch
curve.
"""

import zipfile
from pathlib import Path

FOLDERS = Path(__file__).parent / "stored" / "folders-9a664a6.zip"


def released_folder(name, place):
    with zipfile.ZipFile(FOLDERS) as stored:
        stored.extractall(place, [each for each in stored.namelist() if each.startswith(f"{name}/")])
    return place / name
