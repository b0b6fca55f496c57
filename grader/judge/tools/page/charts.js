/* The strip that shows the whole heap, and the chart of its size over time. */
/* exported drawStrip, drawChart, requestAt, bytesInWords */
"use strict";

const CHART = {left: 64, right: 10, top: 22, bottom: 20};

function bytesInWords(bytes) {
    const power = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
    return `${+(bytes / 1024 ** power).toPrecision(3)} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

function freshPen(id) {
    const canvas = document.getElementById(id);
    canvas.style.height = canvas.style.height || canvas.height + "px";
    const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [width * scale, height * scale];
    const pen = canvas.getContext("2d");
    pen.scale(scale, scale);
    pen.font = "12px system-ui, sans-serif";
    return {pen, width, height};
}

/* Each column is filled as high as the share of its bytes that are payload. */
function drawStrip(heap, from, to) {
    const {pen, width, height} = freshPen("strip");
    const scale = width / Math.max(heap.step.heapSize, 1);
    const filled = new Float32Array(width);
    for (const {offset, size} of heap.payloads.values()) {
        const [start, end] = [offset * scale, Math.min(width, (offset + size) * scale)];
        for (let x = Math.floor(start); x < end; x++) {
            filled[x] += Math.min(end, x + 1) - Math.max(start, x);
        }
    }
    pen.fillStyle = "#e6e9ec";
    pen.fillRect(0, 4, width, height - 8);
    pen.fillStyle = "#2b5797";
    filled.forEach((share, x) => pen.fillRect(x, height - 4, 1, -(height - 8) * share));
    pen.strokeStyle = "#111";
    pen.lineWidth = 2;
    pen.strokeRect(from * scale + 1, 1, Math.max(3, (to - from) * scale - 2), height - 2);
}

function requestAt(heap, x) {
    const span = document.getElementById("chart").clientWidth - CHART.left - CHART.right;
    return heap.first + Math.round((x - CHART.left) / span * (heap.steps.length - 1));
}

function drawChart(heap) {
    const {pen, width, height} = freshPen("chart");
    const {steps} = heap;
    const most = steps.reduce((size, step) => Math.max(size, step.heapSize), 1);
    const [floor, span] = [height - CHART.bottom, width - CHART.left - CHART.right];
    const x = index => CHART.left + span * index / Math.max(steps.length - 1, 1);
    const y = bytes => floor - (floor - CHART.top) * bytes / most;
    const stride = Math.ceil(steps.length / (2 * Math.max(span, 1)));
    const line = (points, colour, dashes) => {
        pen.beginPath();
        points.forEach(point => pen.lineTo(...point));
        pen.strokeStyle = colour;
        pen.setLineDash(dashes);
        pen.stroke();
    };
    line([[x(0), CHART.top], [x(0), floor], [CHART.left + span, floor]], "#889", []);
    line([[x(heap.index), CHART.top - 4], [x(heap.index), floor]], "#111", []);
    pen.lineWidth = 2;
    const series = [["heapSize", "heap size", "#a34a00", [6, 4]],
        ["live", "live payload", "#2b5797", []]];
    series.forEach(([field, label, colour, dashes], at) => {
        const points = [];
        for (let index = 0; index < steps.length; index += stride) {
            points.push([x(index), y(steps[index][field])]);
        }
        line(points, colour, dashes);
        const left = (width < 480 ? 0 : CHART.left) + 170 * at;
        line([[left, 8], [left + 26, 8]], colour, dashes);
        pen.fillText(`${label}: ${bytesInWords(heap.step[field])}`, left + 32, 12);
    });
    pen.fillText(`request ${heap.first}`, CHART.left, height - 4);
    pen.textAlign = "right";
    pen.fillText(heap.last, width - CHART.right, height - 4);
    [0, most].forEach(bytes => pen.fillText(bytesInWords(bytes), CHART.left - 6, y(bytes) + 4));
}
