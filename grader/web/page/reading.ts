// The assignment, the primer and the worksheet, and the pages that they link to.
import { Marked } from "marked";

import { button, byId, element } from "./dom";
import { showTab } from "./tabs";

const ASSIGNMENT = "README.md";
const OWN_TABS = new Map([["PRIMER.md", "primer"], ["WORKSHEET.md", "worksheet"]]);

// Links are resolved against this made-up folder.
const BASE = "lab:/";

// HTML in a page is shown as it is written.
const markdown = new Marked({ renderer: { html: ({ text }) => element("p", text).innerHTML } });

function anchorOf(heading: Element): string {
  return `#${heading.textContent?.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")}`;
}

function wireLink(link: HTMLAnchorElement, from: string, pages: Record<string, string>): void {
  const target = new URL(link.getAttribute("href") ?? "", BASE + from);
  const name = decodeURI(target.pathname.slice(1));
  if (["http:", "https:", "mailto:"].includes(target.protocol)) {
    link.target = "_blank";
    link.rel = "noopener";
  } else if (target.href.startsWith(BASE) && Object.hasOwn(pages, name)) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      showTab(OWN_TABS.get(name) ?? "assignment");
      showPage(pages, name, target.hash);
    });
  } else {
    link.replaceWith(...link.childNodes); // It is only in the handout.
  }
}

function showPage(pages: Record<string, string>, name: string, anchor = ""): void {
  const panel = byId(OWN_TABS.get(name) ?? "assignment");
  const article = panel.querySelector("article") as HTMLElement;
  article.innerHTML = markdown.parse(pages[name] ?? "", { async: false });
  article.querySelectorAll("a").forEach((link) => wireLink(link, name, pages));
  if (name !== ASSIGNMENT && !OWN_TABS.has(name)) {
    const back = button("Back to the assignment", () => showPage(pages, ASSIGNMENT));
    article.prepend(element("p", back));
  }
  panel.scrollTop = 0;
  [...article.querySelectorAll("h2, h3")].find((one) => anchorOf(one) === anchor)?.scrollIntoView();
}

export function setUpReading(pages: Record<string, string>): void {
  for (const name of [ASSIGNMENT, ...OWN_TABS.keys()]) {
    showPage(pages, name);
  }
}
