"""make web: the lab as a static site. The reference is graded in it before anything is written."""
import base64
import gzip
import hashlib
import json
import mimetypes
import re
import shlex
from pathlib import Path

from mmlab import pack
from mmlab.errors import Problem
from mmlab.files import temporary, write_tree
from mmlab.kit import ROOT, Course, Json
from mmlab.ship.handout import CONFIG, handout_tree, require_fresh_files
from mmlab.ship.scales import require_scales
from mmlab.ship.shipping import (course_tree, reference_of, refuse_leaks, require_full_marks,
                                 run_shipped)
from mmlab.ship.webbuild import common_files
from mmlab.ship.webtools import VIEWER, Tools

READABLE = ("traces/short/", "traces/edge/")


def kit_files(course: Course, description: Json) -> pack.Tree:
    """What the judge reads while it runs."""
    tree = course_tree(course, description)
    tree.update({f"include/{name}": (ROOT / "handout" / name).read_bytes()
                 for name in ["mm.h", "memlib.h"]})
    tree.update({path.relative_to(ROOT).as_posix(): path.read_bytes()
                 for path in (ROOT / VIEWER).iterdir()})
    return tree


def hash_of(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:20]


def pages_of(handout: pack.Tree) -> dict[str, str]:
    """All that the assignment points to. A folder of traces gets a page that lists them."""
    pages = {name: contents.decode(errors="replace") for name, contents in handout.items()
             if name.endswith(".md") or name in ("mm.h", "memlib.h") or name.startswith(READABLE)}
    for folder in READABLE:
        names = [f"- `{name}`\n" for name in sorted(pages) if name.startswith(folder)]
        pages.update({folder: f"## {folder}\n\n{''.join(names)}"} if names else {})
    return pages


def attachments_of(handout: pack.Tree) -> dict[str, str]:
    """The course's pictures and other files, as addresses that hold them."""
    return {name: f"data:{mimetypes.guess_type(name)[0] or 'application/octet-stream'};base64,"
                  + base64.b64encode(contents).decode() for name, contents in handout.items()
            if not name.startswith((".", "grader/", "traces/", "Makefile", "mm.", "memlib."))
            and not name.endswith(".md")}


def site_json(site: pack.Tree, handout: pack.Tree, result: Json, description: Json) -> bytes:
    """As Site, in web/messages.ts."""
    needed = {name: contents for name, contents in sorted(site.items())
              if name.endswith((".gz", ".js", ".css")) and name != "offline.js"}
    traces = result["provenance"]["traces_sha256"]
    rubric = re.sub(r"(?m)^revision =.*\n", "", handout[CONFIG].decode())
    return json.dumps({
        "title": description["title"], "hasCheckpoint": description["checkpoint_points"] > 0,
        "attachments": attachments_of(handout),
        "skeleton": handout["mm.c"].decode(), "pages": pages_of(handout),
        "rubric": f"{rubric}# The traces' hash is {traces[:20]}\n",
        "situations": [one["name"] for one in result["situations"]],
        "traces": [one["name"] for one in result["traces"]],
        "packed": {name: {"size": len(contents), "hash": hash_of(contents), "unpackedHash": hash_of(
            gzip.decompress(contents) if name.endswith(".gz") else contents)}
            for name, contents in needed.items()},
    }).encode()


def write_site(course: Course, out: Path) -> None:
    if (out / "index.html").exists() and not (out / "site.json").exists():
        raise Problem(f"{out} has an index.html of its own. Name a folder for the lab alone")
    require_fresh_files()
    description = course.describe()
    if description["pointer_size"] == 4:
        raise Problem(f"{course.config} has pointer_size = 4, and the page runs only allocators "
                      "with 8-byte pointers. For a 32-bit lab, use the handout")
    require_scales(course, description)
    handout, kit = handout_tree(course, description), kit_files(course, description)
    kit[CONFIG] = handout[CONFIG]  # It has the revision.
    refuse_leaks({**handout, **kit}, description)

    tools = Tools()
    site = {**common_files(tools), "kit.tar.gz": gzip.compress(pack.as_tar(kit), mtime=0)}
    refuse_leaks({name: text for name, text in site.items() if not name.endswith(".gz")})
    with reference_of(course, description) as reference, temporary(site) as folder:
        run = run_shipped(["node", "mdriver.mjs", "--json", "result.json", str(reference)], folder,
                          tools.environment)
    # The site gives no points for speed, so it is held to the parts that its own result has.
    require_full_marks(run, reference, description | run.result, " in the site")
    site["site.json"] = site_json(site, handout, run.result, description)
    page = site.pop("index.html").decode()
    for name in ["site.json", "page.css", "page.js"]:
        page = page.replace(f'"{name}"', f'"{name}?v={hash_of(site[name])}"')
    write_tree(out, {**site, "index.html": page.encode()})  # It names all the rest, so it is last.
    print(f"Wrote {out}. Put that folder on any web server. To try it, open http://localhost:8000 "
          f"after:\n  python3 -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(out))}")
