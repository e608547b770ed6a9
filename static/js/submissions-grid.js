// Makes the grid of results behave like a spreadsheet: arrow keys, Enter, and pasting a block.
"use strict";
(() => {
  const all = [...document.querySelectorAll("table.grid input")];
  const rowsOf = (root) => [...root.querySelectorAll("table.grid tbody tr")].map((row) => [...row.querySelectorAll("input")]);

  function locate(input, root) {
    const rows = rowsOf(root);
    const row = rows.findIndex((inputs) => inputs.includes(input));
    return { rows, row, column: rows[row].indexOf(input) };
  }

  function move(event) {
    const input = event.target;
    if (event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
    if (event.shiftKey && event.key !== "Enter") return;
    const { rows, row, column } = locate(input, document);
    const whole = input.selectionEnd - input.selectionStart === input.value.length;
    const inRow = (other) => rows[other]?.[Math.min(column, rows[other].length - 1)];
    const next = {
      ArrowUp: () => inRow(row - 1),
      ArrowDown: () => inRow(row + 1),
      ArrowLeft: () => (whole || input.selectionEnd === 0) && rows[row][column - 1],
      ArrowRight: () => (whole || input.selectionStart === input.value.length) && rows[row][column + 1],
      Enter: () => all[all.indexOf(input) + (event.shiftKey ? -1 : 1)] ?? document.querySelector(".save-line button"),
    }[event.key]?.();
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.select?.();
  }

  function paste(event) {
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split("\n").map((line) => line.split("\t"));
    const table = event.target.closest("table");
    const { rows, row, column } = locate(event.target, table);
    const entries = block.flatMap((line, i) => line.map((cell, j) => [rows[row + i]?.[column + j], cell.trim()]));
    document.getElementById("paste-refused")?.remove();
    // Half a block, or one with its labels, would put results in the wrong places.
    if (entries.some(([input, cell]) => cell && !input)) {
      const size = (down, across) => `${down} row${down > 1 ? "s" : ""} and ${across} column${across > 1 ? "s" : ""}`;
      const notice = Object.assign(document.createElement("p"), { id: "paste-refused", className: "notice error", role: "alert" });
      notice.textContent =
        `Nothing was pasted. The block has ${size(block.length, Math.max(...block.map((line) => line.length)))}, ` +
        `but from this cell there is room for ${size(rows.length - row, rows[row].length - column)}. ` +
        "Copy the results alone, without headings, and paste them in the first cell.";
      table.parentElement.before(notice);
      notice.scrollIntoView({ block: "nearest" });
      return;
    }
    for (const [input, cell] of entries.filter(([input]) => input)) {
      input.value = cell;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  for (const input of all) {
    input.addEventListener("keydown", move);
    input.addEventListener("paste", paste);
  }

  // A phone's number pad has no minus sign, and no letters.
  document.getElementById("full-keyboard").addEventListener("click", (event) => {
    for (const input of all) input.inputMode = "text";
    event.target.parentElement.remove();
    (all.find((input) => !input.value) ?? all[0]).focus();
  });
})();
