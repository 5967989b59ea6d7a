"""Where the app and the bundled fisheries are, in a checkout or in an installed copy."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
HOME = _PACKAGE / "_home" if (_PACKAGE / "_home").is_dir() else _PACKAGE.parent
DATA = HOME / "data"

ASSETS = _PACKAGE / "ui" / "assets"
TEMPLATES = _PACKAGE / "reports" / "templates"

EXAMPLES = DATA / "examples"
