// Moves through the grid of results: by arrow keys and Enter, and on a phone from sample to sample.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const all = [...document.querySelectorAll("table.grid input")];
  if (!all.length) return;
  const rows = [...document.querySelectorAll("table.grid tbody tr")];
  const samples = [...new Set(all.map((input) => input.closest("tbody")))];
  const choice = byId("sample-choice").querySelector("select");
  const steps = [...byId("sample-steps").children];

  // Only a narrow window hides the other samples.
  function show(sample) {
    choice.selectedIndex = samples.indexOf(sample);
    for (const each of document.querySelectorAll("table.grid tbody")) each.classList.toggle("other-sample", each !== sample);
    for (const button of steps) button.disabled = !samples[choice.selectedIndex + Number(button.dataset.step)];
  }

  function enter(field) {
    if (all.includes(field)) show(field.closest("tbody"));
    field.focus();
    field.select?.();
  }

  const firstInput = (cells) => cells.map((cell) => cell?.querySelector("input")).find(Boolean);

  function move(event) {
    const input = event.target;
    if (event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
    if (event.shiftKey && event.key !== "Enter") return;
    const cell = input.closest("td");
    const [row, column, cells] = [rows.indexOf(cell.parentElement), cell.cellIndex, [...cell.parentElement.cells]];
    const whole = input.selectionEnd - input.selectionStart === input.value.length;
    const inColumn = (others) => firstInput(others.map((other) => other.cells[column]));
    const next = {
      ArrowUp: () => inColumn(rows.slice(0, row).reverse()),
      ArrowDown: () => inColumn(rows.slice(row + 1)),
      ArrowLeft: () => (whole || input.selectionEnd === 0) && firstInput(cells.slice(0, column).reverse()),
      ArrowRight: () => (whole || input.selectionStart === input.value.length) && firstInput(cells.slice(column + 1)),
      Enter: () => all[all.indexOf(input) + (event.shiftKey ? -1 : 1)] ?? byId("save-and-continue"),
    }[event.key]?.();
    if (!next) return;
    event.preventDefault();
    enter(next);
  }

  // The browser would leave a field under the headings, or scroll those out of the window.
  function uncover(input) {
    const frame = input.closest(".sheet-frame");
    const [field, stub, head] = [input, input.closest("tr").cells[0], frame.querySelector("thead")].map((each) =>
      each.getBoundingClientRect(),
    );
    if (!head.height) return;
    const beyond = Math.max(0, field.right + 4 - frame.getBoundingClientRect().left - frame.clientWidth);
    frame.scrollBy(Math.min(0, field.left - 4 - stub.right) + beyond, Math.min(0, field.top - 4 - head.bottom));
    window.scrollBy(0, Math.min(0, head.top));
  }

  for (const table of document.querySelectorAll("table.grid")) {
    table.addEventListener("keydown", move);
    table.addEventListener("focusin", ({ target }) => {
      if (target.closest(".other-sample")) show(target.closest("tbody"));
      uncover(target);
    });
  }

  choice.append(...samples.map((sample, i) => new Option(`${i + 1} of ${samples.length}: ${sample.dataset.sample}`)));
  choice.addEventListener("change", () => show(samples[choice.selectedIndex]));
  for (const button of steps) {
    button.addEventListener("click", () => {
      enter(samples[choice.selectedIndex + Number(button.dataset.step)].querySelector("input"));
    });
  }
  byId("sample-choice").hidden = byId("sample-steps").hidden = samples.length < 2;

  // A link to a field, here or on another page, must reach a sample that is not shown.
  const linked = (hash) => all.find((input) => `#${input.id}` === hash);
  document.addEventListener("click", (event) => {
    const field = linked(event.target.closest("a")?.getAttribute("href"));
    if (!field) return;
    event.preventDefault();
    enter(field);
  });
  const wanting = all.find((input) => input.ariaInvalid) ?? all.find((input) => !input.value) ?? all[0];
  show(wanting.closest("tbody"));
  if (linked(location.hash)) enter(linked(location.hash));

  // A phone's number pad has no minus sign, and no letters.
  byId("full-keyboard").addEventListener("click", (event) => {
    for (const input of all) input.inputMode = "text";
    event.target.parentElement.remove();
    const shown = [...samples[choice.selectedIndex].querySelectorAll("input")];
    enter(shown.find((input) => !input.value) ?? shown[0]);
  });
})();
