// Setting up a study: tables that grow, the time zone, and ticking rows.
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

for (const table of document.querySelectorAll(".rows")) {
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

// These links are for the ticked laboratories.
document.addEventListener("change", updateTickedLinks);
window.addEventListener("pageshow", updateTickedLinks);
function updateTickedLinks() {
  const ticked = [...document.querySelectorAll('[type="checkbox"][name="laboratory"]:checked')];
  const query = new URLSearchParams(ticked.map((box) => [box.name, box.value]));
  for (const link of document.querySelectorAll("a[data-for-ticked]")) link.search = query;
}
