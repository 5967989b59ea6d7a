"""Write files without losing what was there. Whatever writes a user's files does it through here.

New content is written beside its place and then swapped in, so a full disk leaves the old files as
they were. What is replaced is kept as NAME.backup-1, NAME.backup-2 and so on. The backup is named
in the log, which a command prints as a note and Python prints to standard error.
"""

import errno
import logging
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from rdm.errors import InputError

BACKUP_MARK = ".backup-"
_log = logging.getLogger(__name__)


def write_file(path: Path, content: bytes) -> Path | None:
    """Write a file whole or not at all. Return the backup of what it held, if that differed."""
    with _writing(path):
        if path.exists() and not path.is_file():  # a device or a pipe has nothing to keep
            path.write_bytes(content)
            return None
        path = path.resolve() if path.is_symlink() else path
        files = {path.name: content}
        if holds(path.parent, files):
            return None
        backup = _unused_backup(path) if path.exists() and path.stat().st_size else None
        _swap_in(files, path.parent, {path.name: backup} if backup else {})
    if backup:
        _log.warning("The earlier %s is kept as %s", path, backup)
    return backup


def write_folder(
    files: Mapping[str, bytes], folder: Path, stale: Collection[str] = ()
) -> Path | None:
    """Write files into a folder, all or none, and remove any others that are named in `stale`.

    The folder's other files stay. If anything is replaced or removed, the earlier files are kept
    together in a backup folder, which is returned.
    """
    with _writing(folder), ExitStack() as undo:
        earlier = [name for name in {*files, *stale} if (folder / name).exists()]
        changed = [name for name in files if not holds(folder, {name: files[name]})]
        if all(name in files and name not in changed for name in earlier):
            _swap_in({name: files[name] for name in changed}, folder, {})
            return None
        backup = _unused_backup(folder if folder.name not in ("", "..") else folder.resolve())
        if not os.access(backup.parent, os.W_OK):
            backup = _unused_backup(folder / folder.resolve().name)
        backup.mkdir()
        undo.callback(_remove_if_empty, backup)
        _swap_in(files, folder, {name: backup / name for name in earlier})
    _log.warning("The earlier files of %s are kept in %s", folder, backup)
    return backup


def holds(folder: Path, files: Mapping[str, bytes]) -> bool:
    """Say whether a folder already has each of these files, with just this content."""
    return all(
        (folder / name).is_file() and (folder / name).read_bytes() == content
        for name, content in files.items()
    )


def _swap_in(files: Mapping[str, bytes], folder: Path, backups: Mapping[str, Path]) -> None:
    """Put `files` in place of those named in `backups`, each of which is first copied to its path.

    All that takes room on the disk is done before anything is replaced. A failure undoes each step.
    """
    for name in backups:
        if not os.access(folder / name, os.W_OK):
            raise PermissionError(errno.EACCES, f"{name} is read-only")
    with ExitStack() as undo:
        if not folder.exists():
            folder.mkdir(parents=True)
            undo.callback(_remove_if_empty, folder)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as drafts:
            for name, content in files.items():
                with Path(drafts, name).open("wb") as draft:
                    draft.write(content)
                    draft.flush()
                    os.fsync(draft.fileno())  # some disks say only now that they are full
                if name in backups:
                    shutil.copymode(folder / name, draft.name)
            replaced: set[str] = set()
            for name, backup in backups.items():
                undo.callback(_put_back, backup, folder / name, replaced)
                shutil.copy2(folder / name, backup)
            for name in files:
                is_new = not (folder / name).exists()
                Path(drafts, name).replace(folder / name)  # on Windows, fails if Excel has it open
                replaced.add(name)
                if is_new:
                    undo.callback((folder / name).unlink)
            for name in backups.keys() - files.keys():
                (folder / name).unlink()
                replaced.add(name)
        undo.pop_all()


def _put_back(backup: Path, path: Path, replaced: Collection[str]) -> None:
    if path.name in replaced:
        shutil.move(backup, path)
    else:
        backup.unlink(missing_ok=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _unused_backup(path: Path) -> Path:
    names = (path.with_name(f"{path.name}{BACKUP_MARK}{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path}: cannot be written ({cause}), so it is left as it was") from None
