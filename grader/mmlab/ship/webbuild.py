"""Builds the part of the site that is the same for every course. It is kept in the cache."""
import fcntl
import gzip
import json
import os
import re
import shutil
import tarfile
from pathlib import Path, PurePosixPath
from typing import Any

from mmlab import pack
from mmlab.files import write_tree
from mmlab.kit import ROOT, digest_of_files
from mmlab.ship.shipping import GRADER_FILES
from mmlab.ship.webtools import WEB, Tools, cache, workshop

# Of libc's folders of headers, an allocator can have a use for these.
HEADER_FOLDERS = [".", "sys", "bits", "arpa", "netinet"]
CLANGS_HEADER = re.compile(r"include/(__)?(std|float|limits|inttypes|iso646|tgmath)\w*\.h")

BUNDLES = {
    "page.js": ["page/main.ts"],
    "page.css": ["page/page.css"],
    "worker.js": ["worker.ts"],
    "offline.js": ["offline.ts", "--format=iife"],
    "mdriver.mjs": ["launcher.ts", "--platform=node"],
    "clang.js": ["judge/clang.ts", "--external:node:*", '--define:import.meta.url="kit:/"',
                 "--define:globalThis.fetch=globalThis.fetchKitFile"],
}


class Folder(tarfile.TarInfo):
    """The compiler's reader of archives needs each folder listed, with no slash at its end."""

    def get_info(self) -> Any:
        return {**super().get_info(), "type": tarfile.DIRTYPE}


def compilers_files(clang: Path, sysroot: Path, built: Path) -> bytes:
    """What the compiler sees as /usr."""
    with tarfile.open(clang / "llvm-resources.tar") as archive:
        readers = {one.name: archive.extractfile(one) for one in archive
                   if CLANGS_HEADER.fullmatch(one.name)}
        tree = {name: reader.read() for name, reader in readers.items() if reader}
    for folder in HEADER_FOLDERS:
        tree.update({f"libc/{path.relative_to(sysroot)}": path.read_bytes()
                     for path in (sysroot / folder).glob("*.h")})
    # stdio.h includes this for a few numbers. Whole, it would declare types that Linux's does not.
    numbers = re.findall(rb"#define (__WASI_\w+) \(UINT\d+_C\((\d+)\)\)",
                         (sysroot / "wasi/api.h").read_bytes())
    tree["libc/wasi/api.h"] = b"".join(b"#define %s %s\n" % number for number in numbers)
    tree.update({f"lib/{path.name}": path.read_bytes() for path in (built / "lib").iterdir()})
    folders = {str(folder) for name in tree for folder in PurePosixPath(name).parents} - {"."}
    return b"".join(Folder(name).tobuf() for name in sorted(folders)) + pack.as_tar(tree)


def bundle(tools: Tools, source: Path) -> tuple[pack.Tree, set[str]]:
    """Also returns the packages that went into the bundles."""
    tree, inputs = {}, set()
    for name, words in BUNDLES.items():
        tools.run(source / "node_modules/.bin/esbuild", "--bundle", "--format=esm", "--minify",
                  "--target=es2022", "--preserve-symlinks", "--metafile=inputs.json",
                  f"--outfile=out/{name}", *words, cwd=source)
        tree[name] = (source / "out" / name).read_bytes()
        inputs |= set(json.loads((source / "inputs.json").read_bytes())["inputs"])
    return tree, set(re.findall(r"node_modules/((?:@[^/]+/)?[^/]+)/", " ".join(inputs)))


def licences(modules: Path, bundled: set[str], emscripten: Path) -> bytes:
    files = {"emscripten": emscripten / "LICENSE",
             "musl, the C library": emscripten / "system/lib/libc/musl/COPYRIGHT",
             "LLVM: clang, its linker and compiler-rt":
                 emscripten / "system/lib/compiler-rt/LICENSE.TXT"}
    texts = {name: path.read_text(encoding="utf-8") for name, path in files.items()}
    for name in sorted(bundled):
        facts = json.loads((modules / name / "package.json").read_bytes())
        found = [path.read_text(encoding="utf-8") for path in (modules / name).glob("LICENSE*")]
        # @yowasp/clang has no such file. Its README names LLVM's licence, which is above.
        texts[f"{name} {facts['version']}"] = "\n".join(found) or (
            f"By {facts['author']}. Its package.json names the licence {facts['license']}, and "
            "its README the Apache License 2.0, whose text is under LLVM above.\n")
    rule = "=" * 79
    return "".join(f"{rule}\n{name}\n{rule}\n\n{text}\n" for name, text in texts.items()).encode()


def build(tools: Tools, packages: Path, folder: Path) -> pack.Tree:
    print("Building the judge for WebAssembly. The first time takes some minutes.", flush=True)
    built = folder / "wasm"
    tools.run("make", "-s", f"-j{os.cpu_count()}", "-f", "grader/platform/browser/build.mk",
              f"OUT={built}", "wasm")
    modules = packages / "node_modules"
    clang = modules / "@yowasp/clang/gen"
    sysroot = Path(tools.environment["EM_CACHE"]) / "sysroot/include"
    emscripten = Path(tools.run("em-config", "EMSCRIPTEN_ROOT").split("\n")[-2])
    scripts, bundled = bundle(tools, workshop(packages, folder))
    return {
        **scripts,
        "index.html": (WEB / "page/index.html").read_bytes(),
        **{f"{path.name}.gz": gzip.compress(path.read_bytes(), mtime=0)
           for path in [built / "judge.wasm", *clang.glob("*.wasm")]},
        "llvm-resources.tar.gz": gzip.compress(compilers_files(clang, sysroot, built), mtime=0),
        "judge.js": (built / "judge.mjs").read_bytes(),
        "package.json": b'{"type": "module"}\n',  # Node.js needs that to read the .js files.
        "LICENSES.txt": licences(modules, bundled, emscripten),
    }


def sources() -> list[Path]:
    patterns = [*GRADER_FILES, "grader/platform/browser/**/*.*", "grader/mmlab/ship/web*.py",
                "handout/*.h"]
    return [path for pattern in patterns for path in ROOT.glob(pattern)
            if "node_modules" not in path.parts]


def common_files(tools: Tools) -> pack.Tree:
    cache().mkdir(parents=True, exist_ok=True)
    with open(cache() / "lock", "wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        packages = tools.packages()
        version = tools.use_emscripten(packages)
        site = cache() / "sites" / f"{version}-{digest_of_files(sources())}"
        if not site.exists():
            shutil.rmtree(site.parent, ignore_errors=True)  # Only the latest is kept.
            unfinished = site.with_name("unfinished")
            write_tree(unfinished, build(tools, packages, site.with_name("work")))
            unfinished.rename(site)
        return {path.name: path.read_bytes() for path in site.iterdir()}
