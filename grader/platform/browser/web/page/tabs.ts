// The tabs beside the editor.
import { byId } from "./dom";

const tabs = [...document.querySelectorAll<HTMLElement>('[role="tab"]')];

function panelOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}

export function showTab(panel: string): void {
  const hadFocus = byId("side").contains(document.activeElement);
  for (const tab of tabs) {
    const isShown = panelOf(tab) === panel;
    tab.setAttribute("aria-selected", String(isShown));
    tab.tabIndex = isShown ? 0 : -1;
    byId(panelOf(tab)).hidden = !isShown;
    if (isShown && hadFocus) {
      tab.focus(); // What had it may now be hidden.
    }
  }
}

export function setUpTabs(): void {
  tabs.forEach((tab, index) => {
    byId(panelOf(tab)).setAttribute("aria-label", tab.textContent ?? "");
    tab.addEventListener("click", () => showTab(panelOf(tab)));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step !== undefined) {
        showTab(panelOf(tabs.at((index + step) % tabs.length) ?? tab));
      }
    });
  });
  showTab("assignment");
}
