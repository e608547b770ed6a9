// The practice round: pasting into the table of results, and ticking laboratories.
"use strict";
(() => {
  document.querySelector("[data-tick-within]")?.addEventListener("click", ({ target }) => {
    for (const box of target.form.querySelectorAll('[name="laboratory"]')) box.checked = "within" in box.dataset;
    target.nextElementSibling.textContent = `Ticked: ${target.form.querySelectorAll("[data-within]").length}.`;
  });

  // A parcel that gets a tracking number has left.
  document.querySelector(".practice-parcels")?.addEventListener("input", ({ target }) => {
    const box = target.closest("tr").querySelector('[name="laboratory"]');
    if (box && target.type === "text" && target.value) box.checked = true;
  });

  const table = document.querySelector(".practice-entry");
  if (!table) return;
  const bare = (text) => text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
  const bareCode = (text) => bare(text).replace(/[\s\-–]/g, "");
  const rows = [...table.querySelectorAll("tbody tr")];
  const inputs = rows.map((row) => [...row.querySelectorAll("input")]);
  const codes = rows.map((row) => bareCode(row.cells[0].textContent));
  // A heading in another unit matches no column.
  const headings = [...table.querySelectorAll("[data-name]")].map(({ dataset: { name, unit } }) =>
    [name, `${name} ${unit}`, `${name} (${unit})`, `${name} [${unit}]`, `${name.trim()}, ${unit}`].map(bare),
  );
  const rowOf = (text = "") => codes.indexOf(bareCode(text));
  const columnOf = (text = "") => headings.findIndex((names) => names.includes(bare(text)));
  const isCode = (text = "") => rowOf(text) >= 0 || /^[a-z]\w\w-\w\w\w$/i.test(text);
  const isWord = (text) => /^\p{L}{3}/u.test(text) && !isCode(text);
  const namesRow = (line) => line.some((text) => columnOf(text) >= 0);
  const transposed = (block) => block.reduce((a, b) => (b.length > a.length ? b : a)).map((_, j) => block.map((line) => line[j] ?? ""));

  // Returns the cells to fill, or throws why none is: a part of a block could land in wrong places.
  function place(block, start) {
    const top = inputs.findIndex((line) => line.includes(start));
    const left = inputs[top].indexOf(start);
    const namesDown = !namesRow(block[0]) && namesRow(block.map((line) => line[0]));
    const oneColumn = rows.length === 1 && block.every((line) => line.length === 1) && !namesRow(block[0]);
    if (namesDown || oneColumn) block = transposed(block);
    const header = namesRow(block[0]) ? block.shift() : null;
    if (!header && block.length > 1 && block[0].every(isWord)) {
      throw new Error("Its headings are not the names in this table. Copy the results alone, in the order of this table.");
    }
    const codeColumn = block.map((line) => line.findIndex(isCode)).find((j) => j >= 0) ?? -1;
    const filled = new Map();
    const unused = new Set();
    block.forEach((line, i) => {
      if (!line.some(Boolean)) return;
      const row = codeColumn < 0 ? top + i : rowOf(line[codeColumn]);
      if (row < 0) throw new Error(`“${line[codeColumn] ?? ""}” is not one of your practice samples. Check the code.`);
      line.forEach((text, j) => {
        if (j === codeColumn) return;
        const column = header ? columnOf(header[j]) : codeColumn < 0 ? left + j : j - codeColumn - 1;
        if (header && column < 0) return text && unused.add(`“${header[j] ?? ""}”`);
        const input = inputs[row]?.[column];
        if (!input && text) throw new Error("The block does not fit. Copy the results alone, and paste them in the first cell.");
        if (filled.has(input)) throw new Error("The block has a sample or a measurand twice.");
        if (input) filled.set(input, text);
      });
    });
    if (!filled.size) throw new Error("The block has no results for this table.");
    return { filled, unused };
  }

  const notice = document.getElementById("practice-pasted");
  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    if (!event.target.matches("input") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    try {
      const block = text.split("\n").map((line) => line.split("\t").map((cell) => cell.trim()));
      const { filled, unused } = place(block, event.target);
      for (const [input, value] of filled) input.value = value;
      const leftOut = unused.size ? ` These columns were left out: ${[...unused].join(", ")}.` : "";
      notice.textContent = `Cells pasted: ${filled.size}.${leftOut}`;
      notice.className = unused.size ? "notice warning" : "notice success";
    } catch (refusal) {
      notice.textContent = `Nothing was pasted. ${refusal.message}`;
      notice.className = "notice error";
    }
    notice.hidden = false;
  });

  // Enter moves on, so that half a table is not submitted.
  table.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    const all = inputs.flat();
    (all[all.indexOf(event.target) + 1] ?? document.getElementById("id_remark")).focus();
  });

  // A phone's number pad has no minus sign, and no letters.
  document.querySelector("[data-full-keyboard]").addEventListener("click", ({ target }) => {
    const all = inputs.flat();
    for (const input of all) input.inputMode = "text";
    target.parentElement.remove();
    (all.find((input) => !input.value) ?? all[0]).focus();
  });
})();
