// The dialog that lists the earlier versions of mm.c.
import { differences } from "./differences";
import { button, byId, element } from "./dom";
import { isResult, type Version, versions } from "./storage";

type Take = (code: string, what: string) => void;

const dialog = byId<HTMLDialogElement>("history");

function rowFor({ time, label, code }: Version, present: string, take: Take): HTMLElement {
  const when = new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  const restore = button("Bring back", () => take(code, `the version of ${when}`));
  restore.disabled = code === present;
  const result = element("span", isResult(label) ? label : `No result. ${label}.`);
  result.className = label.split(" ")[0] ?? "";
  const facts = element("div", element("b", when), " ", result, differences(present, code));
  return element("li", facts, restore);
}

export function setUpVersions(skeleton: string, present: () => string, replace: Take): void {
  const take: Take = (code, what) => {
    dialog.close();
    replace(code, what);
  };
  byId("versions").onclick = () => {
    dialog.querySelector("ul")?.replaceChildren(
      ...versions().map((version) => rowFor(version, present(), take)));
    dialog.showModal();
  };
  byId("close-history").onclick = () => dialog.close();
  byId("restart").onclick = () => take(skeleton, "the skeleton");
}
