/* Ties the controls to the drawings. All text from the data is set as text, never as HTML. */
/* global Heap, hex, boxesOf, drawMap, mapColumns, MAP_ROWS, drawStrip, drawChart, requestAt */
"use strict";

const LINKS_SHOWN = 12;
const part = id => document.getElementById(id);
const data = JSON.parse(part("data").textContent);
const heap = new Heap(data);
const {failure} = data;
const landmark = failure ? failure.op : data.peak;

let boxes = [];
let firstShown = 0;

function boxHolding(offset) {
    const after = boxes.findIndex(box => box.offset > offset);
    return Math.max(0, (after < 0 ? boxes.length : after) - 1);
}

function isFailing() {
    return Boolean(failure) && heap.request === failure.op;
}

function wrongBox() {
    return isFailing() && "block" in failure ? boxes[boxHolding(failure.block)] : undefined;
}

/* For each box that the failing call wrote to, the numbers of those writes in the list. */
function writesByBox() {
    const found = new Map();
    (isFailing() ? failure.writes : []).forEach(({offset, wrong}, index) => {
        if (offset !== null && offset >= 0 && offset < heap.step.heapSize) {
            const box = boxes[boxHolding(offset)].offset;
            found.set(box, [...found.get(box) || [], `${index + 1}${wrong ? "✗" : ""}`]);
        }
    });
    return found;
}

function describeLists() {
    const {heads} = heap.step;
    return heads.map((head, list) => {
        const path = heap.follow(head);
        const end = path[path.length - 1];
        const links = path.length > LINKS_SHOWN
            ? [...path.slice(0, LINKS_SHOWN - 1).map(hex),
                `… (${path.length - 1} blocks)`, hex(end)]
            : path.map(hex);
        const name = heads.length > 1 ? `list ${list}` : "free list";
        return heads.length > 1 && head === null ? ""
            : `${name}: ${links.join(" → ")}${end === null ? "" : "  ✗ broken here"}\n`;
    }).join("");
}

function showBoxesFrom(first) {
    const columns = mapColumns();
    const room = columns * MAP_ROWS;
    const lastRow = Math.ceil(boxes.length / columns) - MAP_ROWS;
    firstShown = columns * Math.max(0, Math.min(lastRow, Math.floor(first / columns)));
    const shown = boxes.slice(firstShown, firstShown + room);
    const {step} = heap;
    const changed = data.hasBlocks && heap.index > 0
        ? step.changed.map(block => block.offset) : [step.result];
    drawMap(heap, shown,
        {changed: new Set(changed), wrong: (wrongBox() || {}).offset, writes: writesByBox()});
    const from = shown.length ? shown[0].offset : 0;
    const to = (boxes[firstShown + room] || {offset: step.heapSize}).offset;
    drawStrip(heap, from, to);
    part("range").textContent = `heap+${hex(from)} to heap+${hex(to)}`;
}

function bringIntoView(offset) {
    const at = boxHolding(offset);
    const inView = at >= firstShown && at < firstShown + mapColumns() * MAP_ROWS;
    showBoxesFrom(inView ? firstShown : at - mapColumns());
}

function describeRequest() {
    const {line, call} = heap.step;
    if (heap.request === 0) {
        return "After mm_init()";
    }
    return `Request ${heap.request} of ${data.requests}${line ? ` (line ${line})` : ""}: ${call}`;
}

function goTo(request) {
    heap.goTo(request);
    const {step} = heap;
    boxes = boxesOf(heap, data.hasBlocks);
    part("slider").value = heap.request;
    part("request").textContent = describeRequest();
    part("failure").hidden = !isFailing();
    part("lists").textContent = describeLists();
    const handled = step.result >= 0 ? step.result : step.argument;
    const concerned = wrongBox() ? wrongBox().offset : handled;
    bringIntoView(Math.max(0, concerned));
    drawChart(heap);
}

function listWrite({file, line, offset, field, change, wrong}) {
    const item = part("writes").appendChild(document.createElement("li"));
    const place = offset === null ? "" : `${offset < 0 ? "-" : ""}${hex(Math.abs(offset))}, `;
    item.textContent = line === 0 ? field
        : `${file}:${line}: ${place}${field}${change && ": " + change}${wrong ? " ✗" : ""}`;
    item.className = wrong ? "wrong" : "";
}

function fillInText() {
    const whole = heap.first === 0 && heap.last === (failure ? failure.failsAt : data.requests);
    document.title = part("title").textContent = `${data.file} on ${data.trace}` +
        (whole ? "" : `, requests ${heap.first} to ${heap.last} (choose others with AT=)`);
    part("legend").textContent = "Not to scale. A thick edge marks what this request changed. " +
        (data.hasBlocks ? "Striped blocks are free. " : "") +
        (data.format.hasLists ? "Arrows are next links. " : "") +
        `Point at a box for details. ${data.format.words}`;
    part("jump").textContent = failure ? "Jump to the failure" : "Jump to the peak";
    part("jump").disabled = landmark < heap.first || landmark > heap.last;
    if (failure) {
        part("failure").querySelector("h2").textContent = `✗ This request fails: ${failure.kind}`;
        ["preface", "message", "story"].forEach(id => part(id).textContent = failure[id]);
        if (failure.earlier) {
            part("failure").querySelector("h2").textContent =
                `✗ This request does the damage, and request ${failure.failsAt} fails`;
            part("message").textContent =
                `${failure.earlier} In request ${failure.failsAt}: ${failure.message}`;
        }
        part("hint").textContent = failure.hint && "Likely cause: " + failure.hint;
        failure.writes.forEach(listWrite);
        return;
    }
    const total = data.usage.reduce((sum, use) => sum + use.bytes, 0);
    part("usage").hidden = false;
    for (const {label, meaning, bytes} of data.usage.filter(use => use.bytes > 0)) {
        const row = part("usage").querySelector("table").insertRow();
        [label, bytes, (100 * bytes / total).toFixed(1) + "%", meaning]
            .forEach(text => row.insertCell().textContent = text);
    }
}

function onKey(event) {
    const stride = event.shiftKey ? 100 : 1;
    const action = {
        ArrowLeft: () => goTo(heap.request - stride),
        ArrowRight: () => goTo(heap.request + stride),
        ArrowUp: () => showBoxesFrom(firstShown - mapColumns()),
        ArrowDown: () => showBoxesFrom(firstShown + mapColumns()),
        Home: () => goTo(heap.first),
        End: () => goTo(heap.last),
        j: () => goTo(landmark),
        J: () => goTo(landmark),
    }[event.key];
    if (action && !event.altKey && !event.ctrlKey && !event.metaKey) {
        event.preventDefault();
        action();
    }
}

Object.assign(part("slider"), {min: heap.first, max: heap.last});
part("slider").oninput = event => goTo(Number(event.target.value));
part("back").onclick = () => goTo(heap.request - 1);
part("forward").onclick = () => goTo(heap.request + 1);
part("jump").onclick = () => goTo(landmark);
part("chart").onclick = event => goTo(requestAt(heap, event.offsetX));
part("strip").onclick = event => showBoxesFrom(
    boxHolding(event.offsetX / event.target.clientWidth * heap.step.heapSize) - mapColumns());
document.addEventListener("keydown", onKey);
// A frame that is hidden has no width.
window.addEventListener("resize", () => innerWidth > 0 && goTo(heap.request));
fillInText();
goTo(data.focus);
