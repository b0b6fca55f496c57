// Makes elements. Text from a student's file or its output only ever becomes text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A div of these classes. @param {string} className @param {(Node | string)[]} children */
export function box(className, ...children) {
  return Object.assign(element("div", ...children), { className });
}

/** @param {string} label @param {() => void} press */
export function button(label, press, title = "") {
  return Object.assign(element("button", label), { onclick: press, title });
}

/** A drawing of paths, by their classes. @param {Record<string, string>} paths */
export function drawing(paths, viewBox = "") {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  for (const [name, outline] of Object.entries(paths)) {
    const path = svg.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "path"));
    path.setAttribute("class", name);
    path.setAttribute("d", outline);
  }
  if (viewBox !== "") {
    svg.setAttribute("viewBox", viewBox);
    svg.setAttribute("preserveAspectRatio", "none");
  }
  return svg;
}

/** Scrolls only `pane`, and only if it must.
 * @param {HTMLElement} pane @param {{ offsetTop: number, offsetHeight: number }} part */
export function reveal(pane, part) {
  const top = part.offsetTop - pane.scrollTop;
  if (top < 0 || top + part.offsetHeight > pane.clientHeight) {
    pane.scrollTop = part.offsetTop - (pane.clientHeight - part.offsetHeight) / 2;
  }
}
