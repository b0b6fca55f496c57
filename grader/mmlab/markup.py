"""Builds static HTML. A plain string is always escaped, so that users' text stays text."""
import html
from typing import Iterable

STYLE = """
body { max-width: 1080px; margin: 0 auto; padding: 10px 20px 40px; color: #1c2126;
       font: 15px/1.4 system-ui, sans-serif; }
h1 { font-size: 22px; } h2 { font-size: 16px; margin: 22px 0 6px; }
.side { display: flex; flex-wrap: wrap; gap: 0 36px; } .side > * { flex: 0 1 500px; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(440px, 1fr)); gap: 0 36px; }
nav a { margin-right: 20px; } pre { font-size: 12px; white-space: pre-wrap; }
pre span { display: block; padding-left: 6ch; text-indent: -6ch; }
.given { color: #8a949e; } body:has(.wide) { max-width: none; }
.wide > * { flex: 1 1 590px; min-width: 0; }
.key { grid-row: span 2; font-size: 14px; }
table { border-collapse: collapse; } p { margin: 6px 0; } small { color: #505a64; }
th, td { padding: 2px 14px 2px 0; text-align: left; vertical-align: top;
         border-bottom: 1px solid #e3e6e9; overflow-wrap: break-word; max-width: 620px; }
#everyone { overflow-x: auto; } #everyone th { cursor: pointer; }
th[aria-sort=ascending]::after { content: " ▲"; } th[aria-sort=descending]::after { content: " ▼"; }
svg { width: 100%; font-size: 12px; } .grid { stroke: #e3e6e9; }
.bar, .dot { fill: #2b5797; } .dot { fill-opacity: .65; }
.leader { stroke: #8a949e; } .cross { stroke: #b3261e; stroke-width: 1.6; }
"""


class Markup(str):
    """Text that is HTML already."""


def joined(children: Iterable[object]) -> Markup:
    return Markup("".join(child if isinstance(child, Markup) else html.escape(str(child))
                          for child in children))


def tag(name: str, *children: object, **attributes: object) -> Markup:
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
                    for key, value in attributes.items())
    return Markup(f"<{name}{pairs}>{joined(children)}</{name}>")


def table(titles: list[str], rows: Iterable[Iterable[object]]) -> Markup:
    body = [tag("tr", *(tag("td", cell) for cell in row)) for row in rows]
    if not body:
        return tag("p", "None.")
    return tag("table", tag("tr", *(tag("th", title) for title in titles)), *body)


def section(title: str, *children: object) -> Markup:
    return tag("section", tag("h2", title), *children)


def page(title: str, *children: object) -> bytes:
    head = Markup('<meta charset="utf-8">'
                  '<meta name="viewport" content="width=device-width, initial-scale=1">')
    whole = tag("html", tag("head", head, tag("title", title), tag("style", Markup(STYLE))),
                tag("body", tag("h1", title), *children), lang="en")
    return f"<!DOCTYPE html>\n{whole}\n".encode(errors="replace")
