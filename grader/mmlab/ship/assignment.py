"""A course's folder: starts one, and puts its words and its files into the kit's assignment."""
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote

from mmlab.errors import Problem
from mmlab.files import ONLY_ITS_OWNER, kept_seed, write_atomically
from mmlab.kit import ROOT, SEED_FILE, Course, Json
from mmlab.pack import Tree
from mmlab.ship.edition import readme_for

WORDS = "assignment.md"
TEMPLATE = ROOT / "handout/README.md.in"
RUBRIC = re.compile(r"(?<=<!-- rubric -->\n).*(?=<!-- end of rubric -->\n)", re.S)
CODE = re.compile(r"^(```|~~~).*?^\1|`[^`\n]*`", re.S | re.M)
# As in [words](TARGET), [words](<TARGET>), [name]: TARGET and <img src="TARGET">.
LINK = re.compile(r"""\]\(<([^>\n]+)>|\]\(\s*([^)\s]+)|^ {0,3}\[[^]^]+\]: +<?([^>\s]+)|"""
                  r"""<(?:img|a)\b[^>]*\b(?:src|href)=["']([^"']+)""", re.M)


def start_course(folder: Path) -> None:
    """A file that is there already stays as it is."""
    (folder / "traces").mkdir(parents=True, exist_ok=True)
    for template in Path(__file__).with_name("course").iterdir():
        if not (folder / template.name).exists():
            write_atomically(folder / template.name, template.read_bytes())
    write_atomically(folder / SEED_FILE, kept_seed(folder / SEED_FILE), ONLY_ITS_OWNER)
    print(f"{folder} is your course. Put its rules into course.ini and its words into {WORDS}, and "
          f"keep {SEED_FILE} from students. Give CONFIG={folder / 'course.ini'} to every command.")


def sections_of(text: str) -> dict[str, str]:
    """By title. What comes before the first has the title ""."""
    masked = CODE.sub(lambda code: "x" * len(code[0]), text)
    starts = [heading.start() for heading in re.finditer(r"(?m)^## ", masked)]
    sections = {"": text[:(starts + [len(text)])[0]]}
    for start, end in zip(starts, starts[1:] + [len(text)]):
        title = text[start:end].partition("\n")[0].strip("# ").casefold()
        sections[title] = sections.get(title, "") + text[start:end]
    return sections


def own_words(course: Course) -> str:
    path = course.config.with_name(WORDS)
    try:
        return path.read_text(encoding="utf-8-sig") + "\n" if path.exists() else ""
    except UnicodeError as cause:
        raise Problem(f"{path} is in another encoding. Save it as UTF-8") from cause


def assignment_of(course: Course, description: Json) -> str:
    rubric = course.ask("--rubric")
    kit, own = (sections_of(readme_for(RUBRIC.sub(lambda _: rubric, text), description))
                for text in [TEMPLATE.read_text(encoding="utf-8"), own_words(course)])
    top = own.pop("").strip()
    heading = "" if top.startswith("# ") else f"# {description['title']}"
    opening = [heading, top, kit.pop("").partition("\n")[2]]
    sections = [text for text in {**kit, **own}.values() if "\n" in text.strip()]
    return "\n\n".join(filter(None, (text.strip() for text in opening + sections))) + "\n"


def read_linked(course: Course, name: str, page: str) -> bytes:
    folders = [course.config.parent.resolve(), ROOT / "handout"]
    for folder, path in ((folder, (folder / name).resolve()) for folder in folders):
        if path.is_file() and path.is_relative_to(folder) and path.name != SEED_FILE:
            return path.read_bytes()
    raise Problem(f"{page} links to {name}, which cannot be shipped. It must be a file in or under "
                  f"{folders[0]}, and not the seed")


def add_linked_files(course: Course, tree: Tree, page: str = "README.md") -> list[str]:
    """Adds what the page links to, and what that links to. Returns the names that were added."""
    added = []
    for link in LINK.finditer(CODE.sub("", tree[page].decode(errors="replace"))):
        target = unquote("".join(link.groups("")).partition("#")[0])
        name = posixpath.normpath(posixpath.join(posixpath.dirname(page), target))
        is_shipped = any(one == name or one.startswith(f"{name}/") for one in tree)
        if target and not is_shipped and not re.match(r"[a-zA-Z][\w+.-]+:|//", target):
            tree[name] = read_linked(course, name, WORDS if page == "README.md" else page)
            added += [name, *(add_linked_files(course, tree, name) if name.endswith(".md") else [])]
    return added
