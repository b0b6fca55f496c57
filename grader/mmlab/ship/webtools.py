"""The tools that build the site: Node.js, its packages, and emscripten. What has to be installed
goes into the user's cache, and never into the kit."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

from mmlab.errors import Problem
from mmlab.kit import ROOT, clean_environment, digest_of_files

WEB = ROOT / "grader/platform/browser/web"
VIEWER = "grader/judge/tools/page"
EMSCRIPTEN = "4.0.9"
OLDEST_NODE = 20


def cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "malloclab"


class Tools:
    def __init__(self) -> None:
        self.environment = clean_environment()
        self.pinned = cache() / f"emscripten-{EMSCRIPTEN}"

    def run(self, *command: str | Path, cwd: Path = ROOT) -> str:
        done = subprocess.run(command, cwd=cwd, env=self.environment, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8",
                              errors="replace")
        if done.returncode != 0:
            raise Problem(f"{Path(command[0]).name} failed:\n{done.stdout[-3000:]}")
        return done.stdout

    def version_of(self, program: str) -> tuple[int, ...]:
        """Empty if it is missing, or does not run."""
        try:
            said = self.run(program, "--version")
        except (Problem, OSError):
            return ()
        version = re.search(r"^(?:v|emcc .*? )(\d+)\.(\d+)\.(\d+)", said, re.M)
        return tuple(map(int, version.groups())) if version else ()

    def use_pinned(self) -> None:
        """It brings its own Node.js."""
        finished = self.pinned / "conda-meta" / "malloclab-finished"
        if not finished.exists():
            if not shutil.which("micromamba"):
                raise Problem(
                    f"this needs emscripten {EMSCRIPTEN} or a later 4.0, and Node.js {OLDEST_NODE} "
                    "or later. Put them on the PATH. Or install micromamba, and run this again: it "
                    "then installs both by itself. grader/docs/handout.md says more")
            print(f"Installing emscripten into {self.pinned}, once. That takes 2 GB.", flush=True)
            shutil.rmtree(self.pinned, ignore_errors=True)
            self.run("micromamba", "create", "-y", "-p", self.pinned, "-c", "conda-forge",
                     f"emscripten={EMSCRIPTEN}")
            finished.touch()
        self.environment["PATH"] = f"{self.pinned / 'bin'}:{self.environment.get('PATH', '')}"

    def packages(self) -> Path:
        """Returns a folder that has node_modules."""
        if self.version_of("node") < (OLDEST_NODE,) or not shutil.which("npm"):
            self.use_pinned()
        lists = [WEB / name for name in ["package.json", "package-lock.json", ".npmrc"]]
        folder = cache() / f"packages-{digest_of_files(lists)}"
        if not (folder / "finished").exists():
            print(f"Installing the page's packages into {folder}, once.", flush=True)
            folder.mkdir(parents=True, exist_ok=True)
            for path in lists:
                shutil.copy(path, folder)
            self.run("npm", "ci", "--include=dev", "--no-audit", "--no-fund", cwd=folder)
            (folder / "finished").touch()
        return folder

    def use_emscripten(self, packages: Path) -> str:
        """Puts a suitable one on our PATH, and returns its version."""
        wanted = tuple(map(int, EMSCRIPTEN.split(".")))
        if not wanted <= self.version_of("emcc") < (4, 1):
            self.use_pinned()
        version = ".".join(map(str, self.version_of("emcc")))
        self.environment["EM_CACHE"] = str(cache() / f"libraries-{version}")

        # conda-forge's wasm-opt is too old to turn 64-bit tables into 32-bit ones.
        own = Path(self.run("em-config", "BINARYEN_ROOT").split("\n")[-2]) / "bin"
        mixed = packages / "binaryen" / "bin"
        mixed.mkdir(parents=True, exist_ok=True)
        for program in [own / "wasm-emscripten-finalize",
                        packages / "node_modules/binaryen/bin/wasm-opt"]:
            (mixed / program.name).unlink(missing_ok=True)
            (mixed / program.name).symlink_to(program)
        self.environment["EM_BINARYEN_ROOT"] = str(mixed.parent)
        return version


def workshop(packages: Path, folder: Path) -> Path:
    """Copies the source of the page and the viewer into `folder`, beside their packages."""
    copy = folder / WEB.relative_to(ROOT)
    shutil.copytree(WEB, copy, ignore=shutil.ignore_patterns("node_modules"))
    shutil.copytree(ROOT / VIEWER, folder / VIEWER)
    (copy / "node_modules").symlink_to(packages / "node_modules")
    return copy
