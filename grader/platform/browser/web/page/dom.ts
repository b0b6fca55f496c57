// Text from a student's file or its output only ever becomes text nodes, through these.

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag, ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function button(label: string, press: () => void): HTMLButtonElement {
  const made = element("button", label);
  made.addEventListener("click", press);
  return made;
}

export function onPress(id: string, press: () => void): void {
  byId(id).addEventListener("click", press);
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
