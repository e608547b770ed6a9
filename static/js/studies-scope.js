// Setting a whole row or column of a matrix at once, and ticking all of a list of measurands.
"use strict";

for (const matrix of document.querySelectorAll(".matrix")) {
  const grid = [...matrix.querySelectorAll("tbody tr")].map((row) => [...row.querySelectorAll("input, select")]);
  const cells = grid.slice(1).map((row) => row.slice(1));
  const setters = new Map([
    [grid[0][0], cells.flat()],
    ...grid[0].slice(1).map((setter, j) => [setter, cells.map((row) => row[j])]),
    ...cells.map((row, i) => [grid[i + 1][0], row]),
  ]);
  const showTicks = () => {
    for (const [setter, own] of setters) {
      if (setter.type !== "checkbox") continue;
      setter.checked = own.every((cell) => cell.checked);
      setter.indeterminate = !setter.checked && own.some((cell) => cell.checked);
    }
  };
  matrix.addEventListener("change", ({ target }) => {
    for (const cell of setters.get(target) ?? []) {
      if (target.type === "checkbox") cell.checked = target.checked;
      else if (target.value) cell.value = target.value;
    }
    showTicks();
  });
  // It keeps its choice until it is left, or arrow keys could never pass the first one.
  matrix.addEventListener("focusout", ({ target }) => {
    if (setters.has(target) && target.type !== "checkbox") target.value = "";
  });
  for (const part of matrix.querySelectorAll(".whole")) part.hidden = false;
  showTicks();
}

for (const button of document.querySelectorAll(".measurand-choice [data-tick]")) {
  button.parentElement.hidden = false;
  button.addEventListener("click", () => {
    for (const box of button.closest("fieldset").querySelectorAll('[type="checkbox"]')) box.checked = button.dataset.tick === "all";
  });
}
