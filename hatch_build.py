"""Keeps an editable install working in a folder whose name is not ASCII.

Hatchling writes the folder into a .pth file in UTF-8. Python before 3.12.4 reads that in the locale's encoding, so
under Korean Windows' CP949 it does not even start (CPython issue 77102). Escapes read the same in every encoding.
"""

import base64
import hashlib
import re
import zipfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class EscapedPath(BuildHookInterface):  # type: ignore[type-arg]
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with zipfile.ZipFile(artifact_path) as wheel:
            entries = [(entry, wheel.read(entry)) for entry in wheel.infolist()]
        line = f"import sys; sys.path.append({self.root!a})\n".encode()
        digest = base64.urlsafe_b64encode(hashlib.sha256(line).digest()).rstrip(b"=")
        with zipfile.ZipFile(artifact_path, "w") as wheel:
            for entry, content in entries:
                if entry.filename.endswith("/RECORD"):
                    content = re.sub(rb"\.pth,.*", b".pth,sha256=%s,%d" % (digest, len(line)), content)
                wheel.writestr(entry, line if entry.filename.endswith(".pth") else content)
