/* The heap at any request, rebuilt from the steps that tools/history.c records. */
/* exported Heap, hex */
"use strict";

const [MALLOC, FREE, REALLOC, INIT] = [0, 1, 2, 3];

function hex(word) {
    return word === null ? "NULL" : typeof word === "string" ? word : "0x" + word.toString(16);
}

function readBlock([offset, header, next, prev, footer]) {
    const word = BigInt(header);
    const size = Number(word & ~BigInt(3));
    return {offset, header, size, next, prev, footer,
        used: (word & BigInt(1)) > 0, precedingUsed: (word & BigInt(2)) > 0};
}

function readStep([kind, line, size, argument, result, heapSize, heads, changed, gone]) {
    return {kind, line, size, argument, result, heapSize, heads,
        changed: (changed || []).map(readBlock), gone: gone || []};
}

function describeCall({kind, size, argument, result}) {
    const pointer = offset => offset < 0 ? "NULL" : "heap+" + hex(offset);
    const bytes = typeof size === "string" ? BigInt(size) : size;
    const returned = result < 0 ? "" : " returned " + pointer(result);
    return {[MALLOC]: `mm_malloc(${bytes})${returned}`,
        [FREE]: `mm_free(${pointer(argument)})`,
        [REALLOC]: `mm_realloc(${pointer(argument)}, ${bytes})${returned}`,
        [INIT]: "mm_init()", [INIT + 1]: "mm_check()"}[kind];
}

class Heap {
    constructor(data) {
        this.first = data.first;
        this.format = data.format;
        this.steps = data.steps.map(readStep);
        this.blocks = new Map();
        this.payloads = new Map(data.payloads.map(
            ([offset, size, request]) => [offset, {offset, size, request}]));
        this.workOutEdits();
    }

    /* Runs through once, noting for each step every entry before and after, so that going back
     * costs no more than going on. */
    workOutEdits() {
        let live = [...this.payloads.values()].reduce((sum, payload) => sum + payload.size, 0);
        let heads = [];
        this.steps.forEach((step, index) => {
            step.edits = [];
            const edit = (table, key, after) => {
                const before = table.get(key);
                if (table === this.payloads) {
                    live += (after ? after.size : 0) - (before ? before.size : 0);
                }
                step.edits.push({table, key, before, after});
                Heap.put(table, key, after);
            };
            if (step.kind === INIT) {
                [...this.payloads.keys()].forEach(key => edit(this.payloads, key));
            } else if (step.argument >= 0 && (step.size === 0 || step.result >= 0)) {
                edit(this.payloads, step.argument);
            }
            if (step.result >= 0 && step.size > 0 && typeof step.size === "number") {
                edit(this.payloads, step.result,
                    {offset: step.result, size: step.size, request: this.first + index});
            }
            step.gone.forEach(offset => edit(this.blocks, offset));
            step.changed.forEach(block => edit(this.blocks, block.offset, block));
            heads = step.heads = step.heads || heads;
            step.live = live;
            step.call = describeCall(step);
        });
        this.index = this.steps.length - 1;
    }

    static put(table, key, value) {
        return value ? table.set(key, value) : table.delete(key);
    }

    get step() {
        return this.steps[this.index];
    }

    get request() {
        return this.first + this.index;
    }

    get last() {
        return this.first + this.steps.length - 1;
    }

    goTo(request) {
        const target = Math.max(this.first, Math.min(this.last, request)) - this.first;
        while (this.index < target) {
            this.steps[++this.index].edits.forEach(e => Heap.put(e.table, e.key, e.after));
        }
        while (this.index > target) {
            [...this.steps[this.index--].edits].reverse()
                .forEach(e => Heap.put(e.table, e.key, e.before));
        }
    }

    static inOrder(table) {
        return Array.from(Float64Array.from(table.keys()).sort(), key => table.get(key));
    }

    /* Follows next links from a head. The last entry is where it ends: null, unless broken. */
    follow(head) {
        const path = [head];
        const seen = new Set();
        for (let block; (block = this.blocks.get(head)) && !block.used && !seen.has(head);) {
            seen.add(head);
            head = block.next;
            path.push(head);
        }
        return path;
    }
}
