"""The copy of a config that is shipped, or kept in a class's folder. It has every key, so that it
never depends on the defaults, and none of the staff's comments. Only mdriver checks the values."""
import glob
import hashlib
import re
from pathlib import Path

from mmlab.kit import CONFIG, lines_of
from mmlab.pack import Tree

NAME = "course.ini"
HEADING = "# This course's rules and rubric.\n"
FILE_LISTS = ["checked_traces", "scored_traces", "course_files"]


def settings_in(saved: bytes) -> dict[str, str]:
    lines = [re.split("[#;]", line)[0].partition("=") for line in lines_of(saved)]
    return {key.strip().lower(): value.strip() for key, equals, value in lines if equals}


def hash_of(config: Path) -> str:
    """Empty if it is gone."""
    return hashlib.sha256(config.read_bytes()).hexdigest() if config.is_file() else ""


def whole(settings: dict[str, str]) -> bytes:
    """A key that is left out gets its default, and a retired one is dropped."""
    lines = [f"{key} = {settings.get(key, default)}".rstrip() + "\n"
             for key, default in settings_in(CONFIG.read_bytes()).items()]
    return (HEADING + "".join(lines)).encode()


def gather(config: Path, settings: dict[str, str]) -> tuple[bytes, dict[str, Path]]:
    """The whole config, and the files beside it that it names, by their paths beside the copy."""
    settings, files = settings_in(whole(settings)), {}
    for key in FILE_LISTS:
        words = []
        for word in settings[key].strip("\"'").split():
            own = config.parent / word
            if own.exists() and not word.startswith("/"):
                word = re.sub(r"(?<![^/])\.\.(?![^/])", "up", word)  # The copy has no parent.
                inside = map(Path, glob.glob(f"{glob.escape(str(own))}/**", recursive=True))
                files.update({str(word / path.relative_to(own)): path
                              for path in [own, *inside] if path.is_file()})
            words.append(word)
        settings[key] = " ".join(words)
    return whole(settings), files


def copy_of(config: Path, settings: dict[str, str]) -> Tree:
    text, files = gather(config, settings)
    return {**{name: path.read_bytes() for name, path in files.items()}, NAME: text}
