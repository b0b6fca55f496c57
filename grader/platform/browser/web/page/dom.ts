// Finds and makes the page's elements.
import { element } from "../../../../judge/tools/page/dom.js";

export { button, element, reveal } from "../../../../judge/tools/page/dom.js";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** The text, with each mm.c:12 in it as a link. */
export function withLineLinks(text: string, goTo: (line: number) => void): (Node | string)[] {
  return text.split(/(\bmm\.c:\d+)/).map((piece, index) => {
    const isPlace = index % 2 === 1;
    if (!isPlace) {
      return piece;
    }
    const link = element("a", piece);
    link.href = "#";
    link.addEventListener("click", (event) => {
      event.preventDefault();
      goTo(Number(piece.slice("mm.c:".length)));
    });
    return link;
  });
}
