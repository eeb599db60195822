"""Reads the #include lines of the project's C++ files, for check-layers and compile-alone."""
import os
import re
from dataclasses import dataclass
from pathlib import Path

INCLUDE_LINE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)[>"]')


@dataclass(frozen=True)
class Include:
    line: int
    name: str  # As written.
    file: Path | None  # Relative to the project's root; None for a library's or a generated header.


# Maps each C++ file, relative to the project's root, to its includes in order.
IncludeGraph = dict[Path, list[Include]]


def cpp_files(root: Path) -> list[Path]:
    """Leaves out hidden folders, build folders and the staging area of the Debian package."""
    files: list[Path] = []
    for top in root.iterdir():
        if top.is_dir() and not top.name.startswith((".", "build", "debian")):
            files += (path.relative_to(root) for path in top.rglob("*") if path.suffix in (".cpp", ".h"))
    return sorted(files)


def includes_of(root: Path, source: Path) -> list[Include]:
    includes = []
    for number, text in enumerate((root / source).read_text(errors="replace").split("\n"), start=1):
        if match := INCLUDE_LINE.match(text):
            quote, name = match.groups()
            # As in the compiler, a name in quotes is first looked for beside the including file.
            folders = [source.parent, Path()] if quote == '"' else [Path()]
            candidates = (Path(os.path.normpath(folder / name)) for folder in folders)
            file = next((path for path in candidates if (root / path).is_file()), None)
            includes.append(Include(number, name, file))
    return includes


def read_include_graph(root: Path) -> IncludeGraph:
    return {source: includes_of(root, source) for source in cpp_files(root)}
