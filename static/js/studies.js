// Setting up a study: tables that grow and take pasted cells, the time zone, and ticking all rows.
"use strict";

const cellsOf = (row) => [...row.querySelectorAll('input[type="text"]')];

function renumber(table) {
  const titles = [...table.querySelectorAll("thead th")].slice(1).map((th) => th.textContent);
  table.querySelectorAll("tbody tr").forEach((row, i) => {
    row.querySelector("th span").textContent = i + 1;
    cellsOf(row).forEach((cell, j) => (cell.ariaLabel = `${titles[j]}, ${table.dataset.noun} ${i + 1}`));
  });
}

function appendRow(table) {
  const body = table.querySelector("tbody");
  const row = body.lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input")) Object.assign(input, { value: "", placeholder: "" });
  return body.appendChild(row);
}

// A spreadsheet quotes a cell that holds a tab, a line break or a quotation mark.
function parseBlock(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s+/g, " ").trim());
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

function paste(table, start, block) {
  const fixed = "fixed" in table.dataset;
  let row = start.closest("tr");
  const offset = cellsOf(row).indexOf(start);
  const room = cellsOf(row).length - offset;
  const notes = [];
  const heading = table.querySelectorAll("thead th")[offset + 1].textContent.toLowerCase();
  const headings = [heading, table.dataset.noun, `${table.dataset.noun}s`, "laboratories", "lab"];
  if (block.length > 1 && headings.includes(block[0][0].toLowerCase())) {
    notes.push(`The heading “${block.shift()[0]}” was left out.`);
  }
  if (block.length === 1 && block[0].filter(Boolean).length > room) {
    block = block[0].map((text) => [text]);
    notes.push("The cells were in one row, and now go down.");
  }
  if (block.some((line) => line.slice(room).some(Boolean))) notes.push("Columns that did not fit were left out.");
  let count = 0;
  for (const line of block) {
    row ??= fixed ? null : appendRow(table);
    if (!row) {
      notes.push("Rows that did not fit were left out.");
      break;
    }
    cellsOf(row).slice(offset, offset + line.length).forEach((cell, j) => (cell.value = line[j]));
    row = row.nextElementSibling;
    count += 1;
  }
  if (!fixed) {
    if (!row) appendRow(table);
    renumber(table);
  }
  table.querySelector('[role="status"]').textContent = [`${count} ${count === 1 ? "row" : "rows"} pasted.`, ...notes].join(" ");
}

for (const table of document.querySelectorAll(".rows")) {
  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!event.target.matches("input") || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    paste(table, event.target, parseBlock(text));
  });
  table.addEventListener("input", (event) => {
    if ("fixed" in table.dataset || event.target.closest("tr").nextElementSibling) return;
    appendRow(table);
    renumber(table);
  });
  table.addEventListener("keydown", (event) => {
    const step = { Enter: "next", ArrowDown: "next", ArrowUp: "previous" }[event.key];
    if (!step || event.isComposing || !event.target.matches("input")) return;
    event.preventDefault();
    const row = event.target.closest("tr");
    const other = row[`${step}ElementSibling`];
    if (other) cellsOf(other)[cellsOf(row).indexOf(event.target)].focus();
  });
  table.addEventListener("click", ({ target }) => {
    const row = target.closest("tr");
    if (target.dataset.row === "add") cellsOf(appendRow(table))[0].focus();
    else if (target.dataset.row === "up" && row.previousElementSibling) row.after(row.previousElementSibling);
    else if (target.dataset.row === "remove") {
      cellsOf(row.nextElementSibling ?? appendRow(table))[0].focus();
      row.remove();
    } else return;
    renumber(table);
  });
}

for (const select of document.querySelectorAll("select[data-guess-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}

for (const all of document.querySelectorAll("[data-tick-all]")) {
  all.addEventListener("change", () => {
    for (const box of all.closest("table").querySelectorAll('tbody [type="checkbox"]')) box.checked = all.checked;
  });
}
