"""The files that keep compiled kernels from one process to the next.

They lie in ``NUMBA_CACHE_DIR`` if that is set. Otherwise they lie beside the package or, where that
cannot be written, in the user's cache. Both are read, so code that an administrator compiled serves all users.
"""

import hashlib
import os
import shutil
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.misc.appdirs import user_cache_dir

_BACKEND = Path(__file__).parent.parent


def digest(*parts: object) -> str:
    """Return a short name that stands for the text of these parts."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class CodeCache:
    """The compiled kernels of one package, for its source as it is now.

    A kernel takes in code from many files. So ``version`` stands for all source of the package and of
    the simulator, and any change to it leaves the old code behind.
    """

    def __init__(self, package: str) -> None:
        home = Path(sys.modules[package].__file__ or "").parent
        sources = hashlib.sha256()
        for path in sorted({*_BACKEND.rglob("*.py"), *home.rglob("*.py")}):
            sources.update(path.read_bytes() + b"\0")
        self.version = digest(sources.digest(), numba.__version__, llvmlite.__version__, np.__version__)
        if chosen := numba.config.CACHE_DIR:
            roots = [Path(chosen)]
        else:
            roots = [home / "__pycache__", Path(user_cache_dir("numba", appauthor=False))]
        installation = f"{package}-{digest(home, sys.implementation.cache_tag)}"
        self.folders = [root / installation / self.version for root in roots]
        self.refusal = ""  # Why some code could not be stored.

    def is_empty(self) -> bool:
        """Say whether nothing was ever stored."""
        return not any(map(os.path.isdir, self.folders))

    def read(self, name: str) -> bytes | None:
        """Return what is stored under a name, unless it is missing or damaged."""
        for folder in self.folders:
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                checksum, code = stored[:32], stored[32:]
                if hashlib.sha256(code).digest() == checksum:
                    return code
        return None

    def write(self, name: str, code: bytes) -> None:
        """Store code in the first folder that takes it, and delete that of other versions there.

        On Windows, ``tempfile`` would take "access denied" for a name that is taken, and try 2**31 others.
        """
        for folder in self.folders:
            unfinished = folder / f"{uuid.uuid4().hex}.part"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                for other in set(folder.parent.iterdir()) - {folder}:
                    shutil.rmtree(other, ignore_errors=True)
                unfinished.write_bytes(hashlib.sha256(code).digest() + code)
                unfinished.replace(folder / name)  # Other processes see all of it or nothing.
                return
            except OSError as error:
                reason = error.strerror or str(error)
                with suppress(OSError):
                    unfinished.unlink()
        self.refusal = reason


cache_of = cache(CodeCache)
"""Maps the name of a package to its one ``CodeCache``."""
