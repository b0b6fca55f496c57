// Sorts the table of students by the column whose title is clicked, and narrows it to a section.
"use strict";

const [titles, ...rows] = document.querySelectorAll("#everyone tr");
[...titles.cells].forEach((title, column) => {
    const keyOf = row => {
        const cell = row.cells[column];
        const text = cell.firstElementChild?.dataset.order ?? cell.textContent;
        return isNaN(text) ? text : Number(text);
    };
    title.onclick = () => {
        const sign = title.ariaSort === "ascending" ? -1 : 1;
        [...titles.cells].forEach(other => other.removeAttribute("aria-sort"));
        title.ariaSort = sign === 1 ? "ascending" : "descending";
        rows.sort((one, other) => {
            const [a, b] = [keyOf(one), keyOf(other)];
            const areNumbers = typeof a === "number" && typeof b === "number";
            return sign * (areNumbers ? a - b : String(a).localeCompare(b, "en", {numeric: true}));
        });
        titles.parentNode.append(...rows);
    };
});

document.querySelector("select")?.addEventListener("change", ({target: {value}}) =>
    rows.forEach(row => row.hidden = value !== "" && row.cells[1].textContent !== value));
