// What mdriver --view writes, and the heap that follows from it. Offsets are from the heap's start.

/**
 * @typedef {object} View
 * @property {string} trace
 * @property {number} base The heap's address.
 * @property {Format} format
 * @property {[file: string, line: number, text: string][]} source The files, joined. All other
 *   lines count from 1 in this.
 * @property {Request[]} requests Those from request `first` on. The trace runs up to `last`.
 * @property {number} first
 * @property {number} last
 * @property {number} focus The request to open at.
 * @property {Record<number, Step[]>} calls The requests that were recorded.
 * @property {Mark[]} marks
 * @property {number} [wrongBlock] The block that the failure is about.
 * @property {string} report As make check words it.
 *
 * @typedef {object} Format
 * @property {boolean} hasBlocks If not, only the payloads are known.
 * @property {number} lists How many list heads the heap starts with; 0 in an own format.
 * @property {number} tagSize A "word" here has this many bytes.
 * @property {number} pointerSize
 * @property {number} firstBlock
 * @property {number} smallestBlock
 * @property {number} ignoredBits
 * @property {number} sizeLeavesOut
 * @property {boolean} hasPrecedingBit
 * @property {boolean} usedHaveFooters
 * @property {string} words
 *
 * @typedef {(number | string | null)[]} Changes Offsets, each followed by its new value. A
 *   payload's value is its size. One of 0 is gone, and so is a word of null.
 * @typedef {[call: string, result: string, traceLine: number, heapSize: number, liveBytes: number,
 *   payloads: Changes, words: Changes]} Request
 *
 * @typedef {object} Step
 * @property {number} time The number of its first event in the recording.
 * @property {number} site Where its statement starts in the source.
 * @property {number} line
 * @property {number} depth 1 in the function that the grader called.
 * @property {string} [enters] The function that begins with it.
 * @property {number} [turns] So many turns of a loop were left out of the recording before it.
 * @property {boolean} [isFolded] It stands for several turns.
 * @property {Note[]} notes What it did, in order.
 *
 * @typedef {object} Note
 * @property {"read" | "write" | "grow" | "variable" | "print" | "remark"} kind
 * @property {string} text For a variable, its value in the heap's terms.
 * @property {string} [name]
 * @property {number} [depth] Of the variable's function; 0 for a static one.
 * @property {number} [offset] Where the access is, or where the variable points.
 * @property {number} [size] Of the access, or of the heap that has grown.
 * @property {Changes} [words]
 *
 * @typedef {object} Mark A place that is worth a button.
 * @property {"wrong" | "origin" | "failure" | "peak"} kind
 * @property {number} op
 * @property {number} time
 * @property {number} line 0 for any. If the time is 0 too, it is after the request.
 * @property {string} words
 *
 * @typedef {object} Heap
 * @property {number} size
 * @property {Map<number, bigint>} words Only those that are known.
 * @property {Map<number, number>} payloads
 * @property {Set<number>} [headers] In the middle of a call, only these words can be headers.
 * @property {number} [oldMarker] And the end marker may still be here.
 *
 * @typedef {object} Block
 * @property {"start" | "used" | "free" | "marker" | "unread" | "gap"} kind
 * @property {number} offset
 * @property {number} size
 */

/** @param {number | bigint} number */
export function hex(number) {
  return number < 0 ? `-0x${(-number).toString(16)}` : `0x${number.toString(16)}`;
}

/**
 * @template Value
 * @param {Map<number, Value>} table
 * @param {Changes} changes
 * @param {(value: number | string) => Value} read
 * @param {0 | null} gone
 */
function applyChanges(table, changes, read, gone) {
  for (let at = 0; at < changes.length; at += 2) {
    const [offset, value] = [Number(changes[at]), changes[at + 1] ?? null];
    if (value === null || value === gone) {
      table.delete(offset);
    } else {
      table.set(offset, read(value));
    }
  }
}

/** @param {View} view @param {number} op @returns {Heap} */
export function heapAfter(view, op) {
  const heap = { size: 0, words: new Map(), payloads: new Map() };
  for (const [, , , size, live, payloads, words] of view.requests.slice(0, op + 1 - view.first)) {
    heap.size = size;
    applyChanges(heap.words, words, BigInt, null);
    applyChanges(heap.payloads, payloads, Number, 0);
    if (live === 0) {
      heap.payloads.clear(); // mm_init does not say which they were.
    }
  }
  return heap;
}

/** @param {Heap} before @param {Block[]} blocks Of that heap. @param {Step[]} steps */
export function heapAfterSteps(before, blocks, steps) {
  const headers = new Set(blocks.map((block) => block.offset));
  const heap = { ...before, words: new Map(before.words), headers,
    oldMarker: blocks.at(-1)?.offset };
  for (const { kind, offset = 0, size = 0, words } of steps.flatMap((step) => step.notes)) {
    heap.size = kind === "grow" ? size : heap.size;
    if (kind === "write" && words !== undefined) {
      // Of a long copy, only the first word is known.
      const covered = size > 8 ? [...heap.words.keys()] : [];
      covered.filter((at) => at >= offset && at < offset + size)
        .forEach((at) => heap.words.delete(at));
      words.forEach((at, index) => index % 2 === 0 && headers.add(Number(at)));
    }
    applyChanges(heap.words, words ?? [], BigInt, null);
  }
  return heap;
}

/** @param {Format} format @param {bigint} word */
export function readTag(format, word) {
  const size = Number(word & ~BigInt(format.ignoredBits | 3));
  return { size: size > 0 ? size + format.sizeLeavesOut : 0, isUsed: (word & 1n) !== 0n };
}

/** @param {Heap} heap @param {Format} format @param {number} offset @returns {Block | undefined} */
function blockAt(heap, format, offset) {
  const word = heap.headers?.has(offset) === false ? undefined : heap.words.get(offset);
  if (word === undefined) {
    return undefined;
  }
  const { size, isUsed } = readTag(format, word);
  if (size === 0 && (offset + format.tagSize === heap.size || offset === heap.oldMarker)) {
    return { kind: "marker", offset, size: format.tagSize };
  }
  const fits = size >= format.smallestBlock && offset + size <= heap.size;
  const kind = isUsed ? "used" : "free";
  return fits ? { kind, offset, size } : undefined;
}

/**
 * Covers the whole heap, in address order. Where no header makes sense, it goes on with the next
 * of the `earlier` blocks.
 * @param {Heap} heap @param {Format} format @param {Block[]} earlier
 */
export function blocksOf(heap, format, earlier) {
  const payloads = format.hasBlocks ? [] : [...heap.payloads.keys()].sort((a, b) => b - a);
  /** @type {Block[]} */
  const blocks = format.hasBlocks ? [{ kind: "start", offset: 0, size: format.firstBlock }] : [];
  /** @param {number} offset @returns {Block} */
  const blockOrRest = (offset) => blockAt(heap, format, offset) ?? { kind: "unread", offset,
    size: (earlier.find((block) => block.offset > offset)?.offset ?? heap.size) - offset };
  /** @param {number} offset @returns {Block} */
  const payloadOrGap = (offset) => ((payloads.at(-1) ?? heap.size) > offset ?
    { kind: "gap", offset, size: (payloads.at(-1) ?? heap.size) - offset } :
    { kind: "used", offset, size: heap.payloads.get(payloads.pop() ?? 0) ?? 0 });
  for (let offset = blocks[0]?.size ?? 0; offset < heap.size;) {
    const block = format.hasBlocks ? blockOrRest(offset) : payloadOrGap(offset);
    blocks.push(block);
    offset += block.size;
  }
  return blocks;
}
