// The status line, and the notices above the page, which stay until they are closed.
import { button, byId, element } from "./dom";

export function say(words: string): void {
  byId("status").textContent = words;
}

export function closeNotice(id: string): void {
  document.getElementById(id)?.remove();
}

/** It replaces the last one with that id. Without `onClose`, only closeNotice takes it away. */
export function showNotice(id: string, parts: (Node | string)[], onClose?: () => void): void {
  closeNotice(id);
  const notice = Object.assign(element("div", element("div", ...parts)), { id, role: "alert" });
  if (onClose !== undefined) {
    notice.append(button("Close", () => {
      closeNotice(id);
      onClose();
    }));
  }
  byId("notices").append(notice);
}
