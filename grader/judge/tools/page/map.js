// Draws the heap as a row of words. Which words there are is settled once for each request, so
// that they keep their places from step to step. Only their values and their blocks change.
import { box, drawing, element } from "./dom.js";
import { hex, readTag } from "./heap.js";

/** @import { Block, Heap, Note, View } from "./heap.js" */
/** @typedef {{ offset: number, size: number, isWord: boolean }} Cell Else it is bytes left out. */

const [WORDS_NEAR_CENTRE, WORDS_NEAR_NOTE, LINKS_LISTED] = [100, 4, 10];
const NEAR_THE_HEAP = 2 ** 30;

/** @param {Heap} heap @param {number} offset @param {number} size @param {number} tagSize */
function valueAt(heap, offset, size, tagSize) {
  const [low, high] = [heap.words.get(offset), size > tagSize ? heap.words.get(offset + 4) : 0n];
  return low === undefined || high === undefined ? undefined : low + (high << 32n);
}

/** Where the word points to, if that is in or near the heap. @param {View} view */
function targetOf(view, word = 0n) {
  const offset = Number(word - BigInt(view.base));
  return offset >= 0 && offset < NEAR_THE_HEAP ? offset : undefined;
}

/**
 * @param {View} view
 * @param {Heap[]} heaps Before and after the request.
 * @param {Note[]} notes Of its steps. The words around each are shown, and those around `centre`.
 * @param {number} centre
 */
export function chooseCells(view, heaps, notes, centre) {
  const { tagSize, hasBlocks, pointerSize } = view.format;
  const touched = notes.flatMap(({ offset }) => offset ?? [])
    .map((offset) => Math.floor(offset / tagSize) * tagSize);
  const known = heaps.flatMap((heap) => [...(hasBlocks ? heap.words : heap.payloads).keys()]);
  const all = [...new Set([...touched, ...known])].sort((a, b) => a - b);
  /** @param {number} offset @param {number} reach */
  const around = (offset, reach) => {
    const index = all.findLastIndex((one) => one <= offset);
    return all.slice(Math.max(0, index - reach), index + reach + 1);
  };
  const shown = new Set([...around(centre, WORDS_NEAR_CENTRE),
    ...[...new Set(touched)].flatMap((offset) => around(offset, WORDS_NEAR_NOTE))]);
  /** Two words make one link, where a tag is smaller than a pointer. @param {number} offset */
  const isLink = (offset) => {
    const pairs = heaps.map((heap) => valueAt(heap, offset, pointerSize, tagSize));
    return notes.some((note) => note.offset === offset && note.size === pointerSize) ||
      pairs.some((pair) => pair === 0n || targetOf(view, pair) !== undefined);
  };
  /** @type {Cell[]} */
  const cells = [];
  let reached = Math.min(0, all[0] ?? 0);
  for (const offset of all.filter((one) => shown.has(one))) {
    if (offset > reached) {
      cells.push({ offset: reached, size: offset - reached, isWord: false });
    }
    if (offset >= reached) {
      const mayBeLink = tagSize < pointerSize && offset % pointerSize === 0;
      const size = mayBeLink && isLink(offset) ? pointerSize : tagSize;
      cells.push({ offset, size, isWord: true });
      reached = offset + size;
    }
  }
  const rest = Math.max(...heaps.map((heap) => heap.size)) - reached;
  return rest > 0 ? [...cells, { offset: reached, size: rest, isWord: false }] : cells;
}

/** What the word is to its block. @param {View} view @param {Block} block @param {Cell} cell */
function roleOf({ format }, block, cell) {
  const place = cell.offset - block.offset;
  const hasFooter = block.kind === "free" || (block.kind === "used" && format.usedHaveFooters);
  if (block.kind === "start") {
    return place < format.lists * format.tagSize ? "list head" : "";
  }
  if (!format.hasBlocks) {
    return place === 0 ? `${block.kind === "used" ? "payload" : "gap"} ${block.size}` : "";
  }
  if (place === 0) {
    return { marker: "end marker", unread: "no block" }[String(block.kind)] ?? "header";
  }
  if (hasFooter && place + cell.size === block.size) {
    return format.lists > 0 ? "boundary tag" : "footer";
  }
  const links = block.kind === "free" && format.lists > 0 ? ["next", "prev"] : [];
  return links[place / format.tagSize - 1] ?? (block.kind === "used" ? "payload" : "");
}

/** The lines below a word's value. @param {View} view @param {string} role @param {bigint} word */
function meaningOf({ format }, role, word) {
  const { size, isUsed } = readTag(format, word);
  const state = `${isUsed ? "used" : "free"} ${size < 2 ** 32 ? size : "?"}`;
  const preceding = format.hasPrecedingBit ? `preceding ${word & 2n ? "used" : "free"}` : "";
  return { "header": [state, preceding], "end marker": [role, preceding], "footer": [role, state],
    "boundary tag": [role, `size ${size}`] }[role] ?? [role];
}

/** @param {View} view @param {Heap} heap @param {Block | undefined} block @param {Cell} cell */
function drawCell(view, heap, block, cell) {
  const end = cell.offset + cell.size;
  if (!cell.isWord) {
    const isInBlock = block !== undefined && end <= block.offset + block.size;
    return box(`cell rest ${isInBlock ? block.kind : ""}`, `${cell.size}\nbytes`);
  }
  const word = valueAt(heap, cell.offset, cell.size, view.format.tagSize);
  const target = targetOf(view, word);
  const outside = cell.offset < 0 ? "before the heap" : "past the break";
  const role = block !== undefined ? roleOf(view, block, cell) : outside;
  const isNull = word === 0n && ["list head", "next", "prev"].includes(role);
  const number = word === undefined ? "" : hex(word);
  const value = target !== undefined ? `\u2192${hex(target)}` : isNull ? "NULL" : number;
  const meaning = word === undefined ? [role] : meaningOf(view, role, word);
  const made = box(`cell ${block?.kind ?? "outside"}`, element("small", hex(cell.offset)),
    element("b", value), ...meaning.map((line) => element("span", line)));
  made.classList.toggle("first", cell.offset === block?.offset);
  Object.assign(made.dataset, { offset: cell.offset, role, target });
  return made;
}

/** Joins each list head and each next link to its block. @param {HTMLElement} map */
export function drawLinks(map) {
  const links = "[data-role='list head'], [data-role=next], .free.first + [data-role='']";
  const curves = [...map.querySelectorAll(links)].map((from) => {
    const to = map.querySelector(`[data-offset="${from.getAttribute("data-target")}"]`);
    if (!(from instanceof HTMLElement && to instanceof HTMLElement)) {
      return "";
    }
    const [x, y] = [from.offsetLeft + from.offsetWidth / 2, from.offsetTop + from.offsetHeight];
    const way = to.offsetTop > from.offsetTop ? 1 : -1; // It arrives from above, or from below.
    const toX = to.offsetLeft + to.offsetWidth - 12;
    const toY = to.offsetTop + (way < 0 ? to.offsetHeight : 0);
    return `M${x} ${y}C${x} ${y + 18} ${toX} ${toY - 22 * way} ${toX} ${toY}` +
      `m-4 ${-6 * way}l4 ${6 * way}l4 ${-6 * way}`;
  });
  map.querySelector("svg")?.remove();
  map.prepend(drawing({ link: curves.join("") }));
}

/**
 * @param {View} view @param {Heap} heap @param {Block[]} blocks @param {Cell[]} cells
 * @param {Note[]} notes The accesses to light up, and the variables that get an arrow.
 */
export function drawCells(view, heap, blocks, cells, notes) {
  return cells.map((cell) => {
    const isInside = cell.offset < heap.size;
    const block = isInside ? blocks.findLast((one) => one.offset <= cell.offset) : undefined;
    const made = drawCell(view, heap, block, cell);
    const here = notes.filter(({ offset, size = 1 }) =>
      offset !== undefined && offset < cell.offset + cell.size && offset + size > cell.offset);
    const names = here.filter((note) => note.kind === "variable").map(({ name, offset = 0 }) =>
      (offset > cell.offset ? `${name} (${offset - cell.offset} in)` : name));
    made.classList.add(...here.map((note) => note.kind));
    made.append(names.length > 0 ? box("pointer", names.join(", ")) : "");
    return made;
  });
}

/** Follows a list from its head.
 * @param {View} view @param {Heap} heap @param {Map<number, string>} kinds @param {number} head */
function describeList(view, heap, kinds, head) {
  /** @type {Set<number>} */
  const path = new Set();
  let link = heap.words.get(head);
  let target = targetOf(view, link) ?? NaN;
  while (!path.has(target) && ["free", "unread"].includes(kinds.get(target) ?? "")) {
    path.add(target);
    link = heap.words.get(target + view.format.tagSize);
    target = targetOf(view, link) ?? NaN;
  }
  const names = [...path].slice(0, LINKS_LISTED).map(hex);
  if (path.size > LINKS_LISTED) {
    names.push(`\u2026 (${path.size} blocks)`);
  }
  if (link === undefined || link === 0n) {
    return [...names, link === 0n ? "NULL" : "?"].join(" \u2192 ");
  }
  const problem = path.has(target) ? "again" : "is no free block";
  return [...names, `${hex(targetOf(view, link) ?? link)} \u2717 ${problem}`].join(" \u2192 ");
}

/** What cannot be read, and each free list.
 * @param {View} view @param {Heap} heap @param {Block[]} blocks */
export function describeHeap(view, heap, blocks) {
  const { lists, tagSize, words } = view.format;
  const kinds = new Map(blocks.map((block) => [block.offset, block.kind]));
  const unread = blocks.find((block) => block.kind === "unread");
  const lines = unread === undefined ? [] :
    [`No sound header is at ${hex(unread.offset)}, so ${unread.size} bytes are in no block.`];
  for (let list = 0; list < lists; list++) {
    if (lists === 1 || heap.words.get(list * tagSize)) {
      const name = lists === 1 ? "free list" : `list ${list}`;
      lines.push(`${name}: ${describeList(view, heap, kinds, list * tagSize)}`);
    }
  }
  return [...lines, words].join("\n");
}
