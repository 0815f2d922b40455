"""Run lessons and store their outputs: python tools/refresh_lessons.py [LESSON ...]

A LESSON is a notebook's path or the start of its name, such as 03. With none, all are refreshed.
A lesson whose outputs have not changed is written back byte for byte.
"""

import sys
from pathlib import Path

import nbformat

from bvlab import BvlabError
from bvlab.course import lessons

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def refresh(path: Path) -> None:
    """A stored view of a widget would show "model not found", so only its fallback is kept."""
    notebook = lessons.run(path)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = {key: value for key, value in cell.metadata.items() if key == "tags"}
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data.pop(lessons.WIDGET_VIEW, None)
                output.metadata.pop(lessons.WIDGET_VIEW, None)
    path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")


def find(name: str) -> list[Path]:
    if Path(name).is_file():
        return [Path(name)]
    if found := [path for path in lessons.notebooks() if path.name.startswith(name)]:
        return found
    raise BvlabError(f"No lesson's name starts with {name!r}.")


if __name__ == "__main__":
    try:
        for path in [path for name in sys.argv[1:] or [""] for path in find(name)]:
            refresh(path)
            print(path.name)
    except BvlabError as error:
        sys.exit(str(error))
