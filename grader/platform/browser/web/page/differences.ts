// Shows the lines in which two texts differ.
import { Chunk } from "@codemirror/merge";
import { Text } from "@codemirror/state";

import { element } from "./dom";

function marked(sign: string, text: Text, from: number, to: number): string {
  return from === to ? "" : `${text.sliceString(from, to - 1).replace(/^/gm, `${sign} `)}\n`;
}

/** One line sums them up. Opening it shows what goes from `before`, and what comes in `after`. */
export function differences(before: string, after: string): HTMLElement {
  const [old, next] = [Text.of(before.split("\n")), Text.of(after.split("\n"))];
  const chunks = Chunk.build(old, next, { scanLimit: 500 });
  if (chunks.length === 0) {
    return element("div", "The same as now.");
  }
  const lines = chunks.map((one) => old.lineAt(Math.min(one.fromA, old.length)).number);
  const places = chunks.map((one, at) => element("pre", `line ${lines[at]}:\n`,
    element("del", marked("-", old, one.fromA, one.toA)),
    element("ins", marked("+", next, one.fromB, one.toB))));
  const rows = places.flatMap((place) => place.textContent?.split("\n") ?? []);
  const count = (sign: string) => rows.filter((row) => row.startsWith(sign)).length;
  const example = rows.find((row) => /^\+ .*\w/.test(row)) ?? rows.find((row) => row[0] === "-");
  const sum = `Lines that differ: +${count("+")} \u2212${count("-")}, from line ${lines[0]}: `;
  return element("details", element("summary", sum, element("code", example ?? "")), ...places);
}
