"""Where the app and the bundled fisheries are, in a checkout or in an installed copy."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parent
DATA = HOME / "data"

ASSETS = PACKAGE / "ui" / "assets"
TEMPLATES = PACKAGE / "reports" / "templates"

EXAMPLES = DATA / "examples"
