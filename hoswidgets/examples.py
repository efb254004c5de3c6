"""The real line that the tutorials and the workbench offer."""

import os
from pathlib import Path

import pooch

from .io.loading import load
from .values.checks import InputError
from .values.traces import Traces

FILE = "31_81_PR.SGY"
URL = f"https://raw.githubusercontent.com/aadm/geophysical_notes/a1a54469c75fae698aaf2a33dede333273a2349f/{FILE}"
SHA256 = "174ee9918cac8a71a8fe33c14abda2df583ef108f6a8f8dcda5a28f2bb42e7f2"


def example_path() -> Path:
    """The line in the folder HOSWIDGETS_DATA or in pooch's cache; downloaded unless HOSWIDGETS_OFFLINE is set."""
    cache = pooch.os_cache("hoswidgets")
    for folder in filter(None, (os.environ.get("HOSWIDGETS_DATA"), cache)):
        if (Path(folder) / FILE).is_file():
            return Path(folder) / FILE
    remedy = f"Put {FILE} in a folder and set HOSWIDGETS_DATA to that folder."
    if os.environ.get("HOSWIDGETS_OFFLINE"):
        raise InputError(f"The USGS line is not on this computer, and downloads are turned off. {remedy}")
    try:
        return Path(pooch.retrieve(URL, f"sha256:{SHA256}", FILE, cache, downloader=pooch.HTTPDownloader(timeout=20)))
    except (OSError, ValueError) as error:
        raise InputError(f"The USGS line could not be downloaded ({type(error).__name__}). {remedy}") from error


def example() -> Traces:
    """Line 31-81 of the USGS National Petroleum Reserve Alaska archive: 534 traces at 4 ms, public domain.

    Use 0.8 to 3.6 s. The file comes from the folder that HOSWIDGETS_DATA names, or is downloaded once.
    """
    return load(example_path())
