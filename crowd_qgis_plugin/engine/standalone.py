"""A Python of Crowdflow's own, from python-build-standalone, for computers that have no other."""

from __future__ import annotations

import hashlib
import io
import os
import platform
import tarfile
from pathlib import Path

from qgis.core import QgsBlockingNetworkRequest, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from ..translation import say
from .child import check_cancel
from .interpreters import System

MIRROR = "CROWDFLOW_PYTHON_MIRROR"
"""A variable that names another address with the same files. They are checked all the same."""

VERSION, _RELEASE = "3.12.12", "20251209"
_HOME = f"https://github.com/astral-sh/python-build-standalone/releases/download/{_RELEASE}"
SHA256 = {
    "aarch64-apple-darwin": "7e162bf77f6c2ecd7602960162c1b867eb61ac348863546e66db632b5731a5ea",
    "x86_64-apple-darwin": "0aa10acc34898ccb1b75ed18acb33de547136eac83d5a7abd6faffcba050db3f",
    "aarch64-unknown-linux-gnu": "4440f9f96b1f605cfb8cbd8b968c2d58110c32830a127424028e72b84fe0bded",
    "x86_64-unknown-linux-gnu": "0233aa8f4e8f3314a9be071f68a289f25f6c33b368ad8b2a1726c09981d00d2f",
    "x86_64-pc-windows-msvc": "9ca7b9ab3d2a923504c1e5d36ab4e83ffb328269fd3e1407d71d42c9ea2278d2",
}
_SYSTEMS = {"darwin": "apple-darwin", "linux": "unknown-linux-gnu", "win32": "pc-windows-msvc"}


def build_for(system: System) -> str | None:
    """Windows on ARM gets the Intel build, which it can run, and which has all the libraries."""
    machine = platform.machine().lower()
    processor = {"arm64": "aarch64", "amd64": "x86_64"}.get(machine, machine)
    name = (
        f"{'x86_64' if system.platform == 'win32' else processor}-{_SYSTEMS.get(system.platform)}"
    )
    return name if name in SHA256 else None


def download(build: str, folder: Path, feedback: QgsProcessingFeedback) -> Path:
    """Through QGIS's own network settings. Nothing is unpacked unless its hash is the known one."""
    file = f"cpython-{VERSION}%2B{_RELEASE}-{build}-install_only_stripped.tar.gz"
    address = f"{os.environ.get(MIRROR, _HOME).rstrip('/')}/{file}"
    feedback.setProgressText(
        say("Downloading Python {version} from {address}", version=VERSION, address=address)
    )
    request = QgsBlockingNetworkRequest()
    failed = request.get(QNetworkRequest(QUrl.fromEncoded(address.encode())), True, feedback)
    check_cancel(feedback)
    if failed != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise QgsProcessingException(
            say(
                "Python could not be downloaded ({request}). Check the internet connection, and "
                "the proxy under Settings > Options > Network.",
                request=request.errorMessage(),
            )
        )
    data = bytes(request.reply().content())
    if hashlib.sha256(data).hexdigest() != SHA256[build]:
        raise QgsProcessingException(
            say(
                "The downloaded Python is not the expected file, and was not used. A proxy or a "
                "login page may have replaced it. Try again on another network."
            )
        )
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        for member in archive:
            check_cancel(feedback)
            archive.extract(member, folder)
    return folder / "python" / ("python.exe" if "windows" in build else "bin/python3")
