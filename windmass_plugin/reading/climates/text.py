"""The lines of a wind climate's file: a title, and then rows of numbers."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.formats import FilePath
from ...core.progress import Progress
from ..importing.documents import read_document
from ..importing.files import decoded

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Programs may write a remark after a line's numbers.
_REMARK = re.compile(r"[|!#].*")


class ClimateText(NamedTuple):
    """A climate's file. `rows` has the numbers of each line after the title that holds any."""

    name: str
    title: str
    rows: list[np.ndarray]

    @classmethod
    def read(cls, path: FilePath, progress: Progress) -> ClimateText:
        document = read_document(Path(path))
        title, *lines = decoded(document, None, progress).splitlines() or [""]
        rows = [_numbers(_REMARK.sub("", line)) for line in lines]
        return cls(document.name, title.strip(), [row for row in rows if len(row)])

    def fault(self, cause: str) -> InputError:
        """Return the error for a file that is no whole climate."""
        return InputError(
            f"The wind climate '{self.name}' cannot be used: {cause}. Give a whole .tab or .lib "
            "file, as WAsP, the Global Wind Atlas or 'Station report' writes it."
        )


def _numbers(line: str) -> np.ndarray:
    """Return the numbers with which a line starts."""
    if "." not in line and re.search(r"\d,\d+[\s;]+[-\d]", line.strip()):
        line = line.replace(",", ".")
    numbers = []
    for word in re.findall(r"[^\s,;]+", line):
        if not _NUMBER.fullmatch(word):
            break
        numbers.append(float(word))
    return np.array(numbers)
