"""The finished replicates of a long run, one line each, so that it can resume."""

import json
from pathlib import Path

from rdm.errors import InputError
from rdm.files.sources import naming
from rdm.mse.experiment import Experiment, Key
from rdm.mse.loop import Run

FORMAT = 1
_KIND = "rdm loop"


def resume(path: Path, experiment: Experiment) -> dict[Key, Run]:
    """What the file holds, starting it if it is new. A last line that was cut off is dropped."""
    head = {"kind": _KIND, "format": FORMAT, "experiment": experiment.fingerprint}
    with naming(path):
        try:
            raw = path.read_bytes() if path.exists() else b""
            if not raw:
                path.write_text(json.dumps(head) + "\n")
                return {}
            whole = raw[: raw.rfind(b"\n") + 1]
            first, *lines = map(json.loads, whole.splitlines())
            if first["kind"] == _KIND and first["format"] > FORMAT:
                raise InputError("it comes from a newer release; update to resume it")
            if first != head:
                raise InputError(
                    "it is from a run with other settings or data; choose another file"
                )
            done = {(line["strategy"], line["replicate"]): line["run"] for line in lines}
            with path.open("r+b") as file:
                file.truncate(len(whole))
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot be used ({error.strerror})") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(
                "this is not a checkpoint, so it is left as it is; choose another file"
            ) from None
    return done


def append(path: Path, lot: dict[Key, Run]) -> None:
    with path.open("a") as file:
        for (strategy, replicate), run in lot.items():
            file.write(
                json.dumps({"strategy": strategy, "replicate": replicate, "run": run}) + "\n"
            )
