/* Draws a stretch of the heap as boxes, with arrows for the free list. */
/* global Heap, hex */
/* exported boxesOf, drawMap, mapColumns, MAP_ROWS */
"use strict";

const BOX = {width: 115, height: 54, across: 120, down: 88, top: 30};
const MAP_ROWS = 4;

function blockBox(block, heap) {
    const {tagSize, hasLists, hasPrecedingBit} = heap.format;
    const payload = heap.payloads.get(block.offset + tagSize);
    const preceding = block.precedingUsed ? "used" : "free";
    const isMarker = block.size === 0 && block.offset + tagSize === heap.step.heapSize;
    const possible = block.size <= heap.step.heapSize;
    const state = block.used ? "used" : "free";
    const details = [`header        ${hex(block.header)}`, `size          ${block.size}`,
        `this block    ${state}`];
    if (hasPrecedingBit) {
        details.push(`preceding     ${preceding}`);
    }
    if (payload) {
        details.push(`payload       ${payload.size} bytes` +
            (payload.request ? `, from request ${payload.request}` : ""));
    }
    const hasFooter = block.footer !== undefined && possible && !isMarker;
    if (hasFooter && !hasLists) {
        details.push(`footer        ${hex(block.footer)}`);
    } else if (hasFooter) {
        details.push(`next          ${hex(block.next)}`, `prev          ${hex(block.prev)}`,
            `boundary tag  ${hex(block.footer)}`);
    }
    const footerNote = block.footer === block.header ? "footer agrees" : "footer differs";
    const otherNote = hasFooter ? footerNote : "";
    return {offset: block.offset, details,
        note: hasPrecedingBit ? `preceding ${preceding}` : otherNote,
        style: isMarker ? "marker" : state,
        main: isMarker ? "end marker" : possible ? `${state} ${block.size}` : "bad header",
        next: block.used ? null : block.next};
}

function payloadBoxes(heap) {
    const boxes = [];
    let reached = 0;
    const addGapTo = offset => {
        if (offset > reached) {
            boxes.push({offset: reached, style: "gap", main: `gap ${offset - reached}`, note: "",
                details: [`${offset - reached} bytes that hold no live payload`]});
        }
    };
    for (const {offset, size, request} of Heap.inOrder(heap.payloads)) {
        addGapTo(offset);
        boxes.push({offset, style: "used", main: `payload ${size}`, note: `request ${request}`,
            details: [`${size} bytes of payload, from request ${request}`]});
        reached = Math.max(reached, offset + size);
    }
    addGapTo(heap.step.heapSize);
    return boxes;
}

/* Every box, in address order. Blocks stay as they are until they are drawn: there may be many. */
function boxesOf(heap, hasBlocks) {
    if (!hasBlocks) {
        return payloadBoxes(heap);
    }
    if (!heap.format.hasLists) {
        const {firstBlock} = heap.format;
        return [{offset: 0, style: "head", main: `start ${firstBlock}`, note: "",
            details: [`${firstBlock} bytes before the first block`]},
        ...Heap.inOrder(heap.blocks)];
    }
    const {heads} = heap.step;
    const single = heads.length === 1;
    return [{offset: 0, style: "head", main: single ? "list head" : `${heads.length} list heads`,
        note: single ? hex(heads[0]) : "", next: single ? heads[0] : null,
        details: heads.slice(0, 24).map((head, list) => `list ${list}: ${hex(head)}`)},
    ...Heap.inOrder(heap.blocks)];
}

function addShape(parent, tag, attributes, text) {
    const shape = document.createElementNS(parent.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, value));
    shape.textContent = text || "";
    return parent.appendChild(shape);
}

function showDetails(box, element) {
    const details = document.getElementById("details");
    details.textContent = [`heap+${hex(box.offset)}`, ...box.details].join("\n");
    details.hidden = false;
    const {left, top, bottom} = element.getBoundingClientRect();
    const below = bottom + details.offsetHeight + 8 < window.innerHeight;
    details.style.left =
        Math.max(0, Math.min(left, window.innerWidth - details.offsetWidth - 20)) + "px";
    details.style.top = (below ? bottom + 4 : top - details.offsetHeight - 4) + "px";
}

function drawBox(parent, box, marks) {
    const wrong = box.offset === marks.wrong;
    const group = addShape(parent, "g", {
        class: `box ${box.style}${marks.changed.has(box.offset) ? " changed" : ""}` +
            (wrong ? " wrong" : ""),
        transform: `translate(${box.x} ${box.y})`, tabindex: 0, "data-offset": box.offset});
    addShape(group, "rect", {width: BOX.width, height: BOX.height, rx: 3});
    addShape(group, "text", {x: 5, y: 15}, hex(box.offset) + (wrong ? " ✗" : ""));
    addShape(group, "text", {x: 5, y: 31, class: "main"}, box.main);
    addShape(group, "text", {x: 5, y: 47, class: "note"}, box.note);
    if (marks.writes.has(box.offset)) {
        addShape(group, "text", {x: 5, y: BOX.height + 13, class: "writes"},
            "write " + marks.writes.get(box.offset).join(" "));
    }
    group.onmouseenter = group.onfocus = () => showDetails(box, group);
    group.onmouseleave = group.onblur = () => document.getElementById("details").hidden = true;
}

function drawArrow(parent, from, to) {
    const x = from.x + BOX.width * 0.75;
    if (!to) {
        addShape(parent, "path", {d: `M${from.x + 8} ${from.y}q0 -11 14 -11`, class: "away"});
        addShape(parent, "text", {x: from.x + 25, y: from.y - 7}, hex(from.next));
        return;
    }
    const toX = to.x + BOX.width * 0.35;
    const startY = from.y + (to.y > from.y ? BOX.height : 0);
    const endY = to.y + (to.y < from.y ? BOX.height : 0);
    const bend = Math.min(36, 16 + Math.abs(toX - x) / 20);
    const pull = (y, box) => y + (y === box.y ? -bend : bend);
    addShape(parent, "path",
        {d: `M${x} ${startY}C${x} ${pull(startY, from)} ${toX} ${pull(endY, to)} ${toX} ${endY}`});
}

function mapColumns() {
    return Math.max(2, Math.floor(document.getElementById("map").clientWidth / BOX.across));
}

function drawMap(heap, shown, marks) {
    const columns = mapColumns();
    const boxes = shown.map((entry, at) => Object.assign(
        {x: 2 + at % columns * BOX.across, y: BOX.top + Math.floor(at / columns) * BOX.down},
        entry.style ? entry : blockBox(entry, heap)));
    const [boxLayer, arrowLayer] = ["boxes", "arrows"].map(id => document.getElementById(id));
    boxLayer.textContent = arrowLayer.textContent = "";
    document.getElementById("details").hidden = true;
    document.getElementById("map").style.height =
        Math.ceil(boxes.length / columns) * BOX.down + 14 + "px";
    for (const box of boxes) {
        drawBox(boxLayer, box, marks);
        if (box.next !== null && box.next !== undefined) {
            drawArrow(arrowLayer, box, boxes.find(other => other.offset === box.next));
        }
    }
}
