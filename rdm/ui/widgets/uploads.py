"""Take a visitor's file, marked so that a shared copy's lower limits apply to it."""

from streamlit.typing import UploadedFile

from rdm.files.sources import Upload
from rdm.ui.server.addresses import is_shared


def received(file: UploadedFile) -> Upload:
    """Return an uploaded table, or a zip of tables, for a reader."""
    return Upload(file.name, file.getvalue(), on_shared_copy=is_shared())
