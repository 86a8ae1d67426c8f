"""All help pages with their images, laid out as their sources are, so that links keep working."""

from __future__ import annotations

import re
from pathlib import Path

from .blocks import Page

FOLDER = "help"
_STYLE = "resources/help.css"
_FRAME = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="{up}{style}">
</head>
<body>
<nav>
<a class="home" href="{up}README.html">WindMass: all pages</a>
{sections}
</nav>
<main>
{body}
</main>
</body>
</html>
"""


def built_files(root: Path) -> dict[Path, bytes]:
    """Return the content of each file of the help folder, made from the repository at `root`."""
    files = {}
    for source in _sources(root):
        name = source.relative_to(root)
        if name.suffix == ".md":
            page = _framed(Page(source.read_text("utf-8")), depth=len(name.parts) - 1)
            files[name.with_suffix(".html")] = page.encode("utf-8")
        else:
            files[name.with_suffix(name.suffix or ".txt")] = source.read_bytes()
    return files


def refresh(root: Path, folder: Path) -> None:
    """Write the help into `folder`, unless the sources are as they were the last time."""
    state = "\n".join(f"{path.as_uri()} {path.stat().st_mtime_ns}" for path in _sources(root))
    stamp = folder / "sources.txt"
    if stamp.is_file() and stamp.read_text("utf-8") == state:
        return
    for name, content in built_files(root).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    stamp.write_text(state, "utf-8")


def _sources(root: Path) -> list[Path]:
    docs = [*root.glob("docs/[!.]*.md"), *root.glob("docs/images/[!.]*.*")]
    return [root / "README.md", root / "LICENSE", root / _STYLE, *sorted(docs)]


def _framed(page: Page, depth: int) -> str:
    texts = [(each, re.sub("<[^>]*>", "", each.html)) for each in page.headings]
    sections = (f'<a href="#{each.anchor}">{text}</a>' for each, text in texts if each.rank == 2)
    return _FRAME.format(
        title=texts[0][1] if texts else "WindMass",
        up="../" * depth,
        style=_STYLE,
        sections="\n".join(sections),
        body=page.html,
    )
