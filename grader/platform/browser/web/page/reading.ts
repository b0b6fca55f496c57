// The assignment, the primer and the worksheet, and the pages that they link to.
import { Marked } from "marked";

import type { Site } from "../messages";
import { button, byId, element } from "./dom";
import { showTab } from "./tabs";

const ASSIGNMENT = "README.md";
const OWN_TABS = new Map([["PRIMER.md", "primer"], ["WORKSHEET.md", "worksheet"]]);

const NEEDS_LINUX = /\bmake (?:debug|run|doctor)|\b(?:mmsim|mmtrace|gdb)\b|SEED=/;

// Links are resolved against this made-up folder.
const BASE = "lab:/";

// HTML in a page is shown as it is written.
const markdown = new Marked({ renderer: { html: ({ text }) => element("p", text).innerHTML } });

function anchorOf(heading: Element): string {
  return `#${heading.textContent?.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")}`;
}

function wireLink(link: HTMLAnchorElement, from: string, site: Site): void {
  const target = new URL(link.getAttribute("href") ?? "", BASE + from);
  const name = decodeURI(target.pathname.slice(1));
  if (["http:", "https:", "mailto:"].includes(target.protocol)) {
    link.target = "_blank";
  } else if (target.href.startsWith(BASE) && Object.hasOwn(site.pages, name)) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      showTab(OWN_TABS.get(name) ?? "assignment");
      showPage(site, name, target.hash);
    });
  } else if (Object.hasOwn(site.attachments, name)) {
    Object.assign(link, { href: site.attachments[name], download: name.split("/").at(-1) });
  } else {
    link.replaceWith(...link.childNodes); // It is only in the handout.
  }
}

/** Makes a file's name a link, and marks a command that the page cannot run. */
function annotate(code: HTMLElement, site: Site): void {
  const text = code.textContent ?? "";
  if (Object.hasOwn(site.pages, text) && code.closest("a") === null) {
    const link = Object.assign(element("a", code.cloneNode(true)), { href: `/${text}` });
    code.replaceWith(link);
  } else if (NEEDS_LINUX.test(text)) {
    const commands = new Set(text.match(new RegExp(NEEDS_LINUX, "g")));
    code.after(element("small", ` (needs Linux: ${[...commands].join(", ")})`));
  }
}

function showPage(site: Site, name: string, anchor = ""): void {
  const panel = byId(OWN_TABS.get(name) ?? "assignment");
  const article = panel.querySelector("article") as HTMLElement;
  const text = site.pages[name] ?? "";
  if (name.endsWith(".md") || name.endsWith("/")) {
    article.innerHTML = markdown.parse(text, { async: false, walkTokens(token) {
      if (token.type === "image") {
        const target = decodeURI(new URL(token.href, BASE + name).pathname.slice(1));
        token.href = /^https?:/.test(token.href) ? token.href : site.attachments[target] ?? "";
      }
    } });
  } else {
    article.replaceChildren(element("h2", name), element("pre", text));
  }
  article.querySelectorAll("code").forEach((code) => annotate(code, site));
  article.querySelectorAll("a").forEach((link) => wireLink(link, name, site));
  if (name !== ASSIGNMENT && !OWN_TABS.has(name)) {
    const back = button("Back to the assignment", () => showPage(site, ASSIGNMENT));
    article.prepend(element("p", back));
  }
  panel.scrollTop = 0;
  [...article.querySelectorAll("h2, h3")].find((one) => anchorOf(one) === anchor)?.scrollIntoView();
}

export function setUpReading(site: Site): void {
  for (const name of [ASSIGNMENT, ...OWN_TABS.keys()]) {
    showPage(site, name);
  }
}
