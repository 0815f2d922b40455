"""Two small widgets that carry a file between the browser and the kernel."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any

import anywidget
import traitlets

from bvlab.base.errors import BvlabError
from bvlab.files.disk import check_size, most_bytes
from bvlab.views.explorer.session import Session


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


class Sender(anywidget.AnyWidget):
    _esm = asset("download.js")

    def download(self, name: str, content: bytes) -> None:
        self.send({"name": name}, [content])


class Picker(anywidget.AnyWidget):
    """A button. `received` is called with the name and the bytes of each file that is chosen."""

    _esm = asset("upload.js")
    label = traitlets.Unicode().tag(sync=True)
    most = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, session: Session, received: Callable[[str, bytes], None]):
        super().__init__(label=label, most=most_bytes())
        self._received, self._content = received, bytearray()
        self.on_msg(lambda _, about, pieces: session.action(lambda: self._add(about, pieces[0]))())

    def _add(self, about: dict[str, Any], piece: bytes) -> None:
        check_size(about["size"], about["name"], self.most)
        del self._content[about["start"] :]
        if len(self._content) != about["start"]:
            raise BvlabError(f"Part of {about['name']} did not arrive. Upload it again.")
        self._content += piece
        if len(self._content) == about["size"]:
            content, self._content = bytes(self._content), bytearray()
            self._received(about["name"], content)
