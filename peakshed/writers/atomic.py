"""Replacing a set of files in a folder: all of them or none, and one process at a time.

The new files are written to a hidden draft inside the folder, and are then renamed into place. If
the process is killed among the renames, the next one to open the folder finishes them.
"""

import json
import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from peakshed.errors import OutputError

_PREFIX = ".peakshed-draft-"
_TRIAL = ".peakshed-trial-"
_PLAN = "plan.json"
_LOCK = ".peakshed-lock"
_PATIENCE_S = 600


class Draft:
    """Write the new files under `folder`, then `publish` them. Names are relative, with /."""

    def __init__(self, out: Path, scratch: Path) -> None:
        self.out, self.folder = out, scratch / "new"
        self._scratch = scratch

    def names(self) -> list[str]:
        files = (file for file in self.folder.rglob("*") if file.is_file())
        return sorted(file.relative_to(self.folder).as_posix() for file in files)

    def publish(self, index: str, earlier: Collection[str], inputs: Iterable[Path] = ()) -> None:
        """Put the draft in place of the `earlier` files. `index` is the file that lists them."""
        new = sorted(self.names(), key=lambda name: name != index)
        refuse_losses(self.out, new, earlier, inputs)
        # The index leaves last and arrives first, so whatever a crash leaves is known as ours.
        old = [name for name in earlier if (self.out / name).is_file()]
        old.sort(key=lambda name: name == index)
        for name in new:
            if "/" not in name:
                _flush(self.folder / name)
        plan = self._scratch / _PLAN
        plan.write_text(json.dumps({"old": old, "new": new}), encoding="ascii")
        try:
            self._swap(old, new)
        finally:
            plan.unlink()

    def recover(self) -> None:
        """Finish the renames of a killed process, if it had begun them."""
        with suppress(FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
            plan = json.loads((self._scratch / _PLAN).read_bytes())
            old, new = ([name for name in plan[key] if is_inside(name)] for key in ("old", "new"))
            self._swap(old, new)

    def _swap(self, old: list[str], new: list[str]) -> None:
        moves = [(self.out / name, self._scratch / "old" / name) for name in old]
        moves += [(self.folder / name, self.out / name) for name in new]
        done = []
        try:
            for source, target in moves:
                if source.exists() and not target.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    source.replace(target)
                    done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.replace(source)
            raise
        finally:
            folders = {folder for name in old + new for folder in Path(name).parents[:-1]}
            _remove_empty(self.out / folder for folder in sorted(folders, reverse=True))


@contextmanager
def drafting(out: Path) -> Iterator[Draft]:
    """A draft in the locked folder. An OSError inside becomes an OutputError, and loses nothing."""
    made: list[Path] = []
    try:
        made = [folder for folder in (out, *out.parents) if not folder.exists()]
        refuse_losses(out, [], [])
        with _locked(out) as alone:
            for scratch in out.glob(f"{_PREFIX}*") if alone else []:
                Draft(out, scratch).recover()
                shutil.rmtree(scratch, ignore_errors=True)
            # On Windows, a file from one of tempfile's folders stays closed to colleagues.
            scratch = out / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
            scratch.mkdir()
            try:
                draft = Draft(out, scratch)
                draft.folder.mkdir()
                yield draft
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise unwritable(out, error) from None
    finally:
        _remove_empty(made)


def try_writing(folder: Path) -> None:
    """Raise the OSError that writing in a folder would, and leave nothing behind.

    One that is yet to be made is tried under another name, since another run may be making it.
    """
    folder = folder.absolute()
    there = next((one for one in (folder, *folder.parents) if os.path.lexists(one)), folder)
    scratch = there / f"{_TRIAL}{uuid.uuid4().hex[:8]}"
    trial = scratch.joinpath(*(part for part in folder.relative_to(there).parts if part != ".."))
    try:
        trial.mkdir(parents=True)
        (trial / "trial").write_bytes(b"0")
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def require_writable(out: Path) -> None:
    """Refuse a folder that cannot be made or written, before any work is done for it."""
    try:
        refuse_losses(out, [], [])
        try_writing(out)
    except OSError as error:
        raise unwritable(out, error) from None


def refuse_open(out: Path, names: Iterable[str]) -> None:
    """Refuse files that another program holds open. On Windows, those cannot be renamed."""
    for file in (out / name for name in names if "/" not in name):
        with suppress(OSError):
            try:
                file.rename(file)
            except PermissionError:
                raise OutputError(
                    f"{file}: is open in another program, or is locked, and the results would "
                    "replace it. Close it, or write them to another folder."
                ) from None


@contextmanager
def flushing(folder: Path) -> Iterator[None]:
    """Send a draft's tables and index to the disk meanwhile, which `publish` would wait for."""
    files = [file for file in folder.iterdir() if file.suffix in (".csv", ".json")]
    with ThreadPoolExecutor(1) as thread:
        flushed = [thread.submit(_flush, file) for file in files]
        yield
    for done in flushed:
        done.result()


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # some disks only now say that they are full


def settle(out: Path) -> None:
    """Finish any renames that are under way, or that a killed process began."""
    if out.is_dir() and any(out.glob(f"{_PREFIX}*/{_PLAN}")):
        with drafting(out):
            pass


def refuse_losses(
    out: Path, new: Iterable[str], earlier: Collection[str], inputs: Iterable[Path] = ()
) -> None:
    """Refuse to replace or remove an input, or any file that we did not write."""
    if out.exists() and not out.is_dir():
        raise OutputError(f"{out}: is a file. Give a folder for the results.")
    ours = set(earlier)
    read = {_identity(source) for source in inputs if source.exists()}
    for name in sorted(ours.union(new)):
        if not (out / name).exists():
            continue
        if _identity(out / name) in read:
            raise OutputError(
                f"{out / name}: is an input, and the results would replace it. "
                "Write them to another folder."
            )
        if name not in ours or (out / name).is_dir():
            raise OutputError(
                f"{out / name}: is not from an earlier Peakshed run, and the results would "
                "replace it. Move it, or write them to another folder."
            )


def is_inside(name: object) -> bool:
    """Whether a name that was read from an index stays inside the folder.

    >>> is_inside("report/A.html"), is_inside("../dem.tif"), is_inside("C:/dem.tif")
    (True, False, False)
    """
    parts = name.split("/") if isinstance(name, str) else [""]
    return all(part.strip(". ") and not set(part) & set("\\:\0") for part in parts)


def unwritable(out: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{out}: the results cannot be written ({error.strerror or error}). Close any of them that "
        "are open, free some space, or choose another folder."
    )


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Make the folder, and wait for our turn in it. Gives False on a disk that has no locks.

    The system drops the lock when its process ends, so it is never left stale.
    """
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK, _PATIENCE_S, fallback_to_soft=False)
    try:
        while not lock.is_locked:
            folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except FileNotFoundError:
                if folder.exists():  # or else its maker failed, and removed it while we waited
                    raise
    except Timeout:
        raise OutputError(
            f"{folder}: another Peakshed run is still writing to it. Let that one finish, or "
            "choose another folder."
        ) from None
    except OSError as error:
        if error.filename:  # the file cannot be opened, as opposed to locked
            raise
    try:
        yield lock.is_locked
    finally:
        # The file must go while it is still locked. Windows refuses, and `release` removes it.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


def _identity(path: Path) -> tuple[int, int] | Path:
    stat = path.stat()
    return (stat.st_dev, stat.st_ino) if stat.st_ino else path.resolve()


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
