// Pasting a block of cells into a table of fields, and showing what each column was taken for.
// `InputColumn`, in studies/forms/table_field.py, says how a column is known.
"use strict";

const LEFT_OUT = -1; // A pasted column's use is this, the next, or the index of a column of the table.
const ROW_NAMES = -2;

const spelling = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
// A row's name keeps its punctuation, since levels 1.5 and 15 differ.
const rowKey = (text) => text.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
const isNumber = (text) => /^[\d\s.,+-]+$/.test(text);
const quoted = (texts) => texts.slice(0, 5).map((text) => `“${text}”`).join(", ") + (texts.length > 5 ? ", …" : "");
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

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

function columnsOf(table) {
  return JSON.parse(table.dataset.columns).map((column, i) => {
    const { noun } = table.dataset;
    const nouns = i === 0 && !("fixed" in table.dataset) && !column.pattern ? [noun, `${noun}s`] : [];
    const [values, pattern] = [new Set(column.values), new RegExp(column.pattern)];
    const fits = values.size ? (text) => values.has(spelling(text)) : column.pattern && ((text) => pattern.test(text));
    // Earlier headings win: beside "Laboratory", a column "Name" is a person's.
    const [title, ...others] = column.headings;
    const headings = nouns.length ? [...nouns, ...others, title] : column.headings;
    return { ...column, fits, headings: headings.map(spelling) };
  });
}

// A fixed table's rows by their labels and aliases. An alias that two rows share names neither.
function rowsByName(table) {
  const found = new Map();
  const rows = "fixed" in table.dataset ? [...table.querySelectorAll("tbody tr")] : [];
  for (const row of rows) {
    const names = [row.querySelector("th span").textContent, ...JSON.parse(row.dataset.aliases ?? "[]")];
    for (const key of new Set(names.filter(Boolean).map(rowKey))) found.set(key, found.has(key) ? null : row);
  }
  return found;
}

class Paste {
  constructor(table, start, block) {
    Object.assign(this, { table, block, columns: columnsOf(table), named: rowsByName(table) });
    this.panel = document.getElementById(`${table.id}-pasted`);
    this.fixed = "fixed" in table.dataset;
    this.firstRow = start.closest("tr");
    this.offset = cellsOf(this.firstRow).indexOf(start);
    this.room = this.columns.length - this.offset;
    this.byContent = this.columns.some((column) => column.fits);
    this.written = new Map(); // for each cell: what it held before, and what was pasted into it
    this.rows = []; // those that take the lines in order
    const cells = block[0].filter(Boolean);
    const kinds = new Set(cells.map((text) => this.columns.findIndex(({ fits }) => fits && fits(text))));
    const namesARow = cells.some((text) => !isNumber(text) && this.named.get(rowKey(text)));
    this.turned = block.length === 1 && cells.length > this.room && kinds.size === 1 && !namesARow;
    if (this.turned) this.block = block[0].map((text) => [text]);
    this.width = Math.max(...this.block.map((line) => line.length));
    this.read(this.startsWithHeadings());
  }

  startsWithHeadings() {
    const known = [spelling(this.table.dataset.noun), ...this.columns.flatMap((column) => column.headings)];
    const [first, second] = this.block;
    const isData = (text) => text.includes("@") || isNumber(text);
    return Boolean(second) && first.some((text) => known.includes(spelling(text))) && !first.some(isData);
  }

  read(hasHeadings) {
    this.headings = hasHeadings ? this.block[0] : null;
    this.lines = this.block.slice(hasHeadings ? 1 : 0);
    this.uses = this.recognise();
    this.draw();
    this.fill();
  }

  cellsIn(j) {
    return this.lines.map((line) => line[j]).filter(Boolean);
  }

  // By heading, then by content, and last by place.
  recognise() {
    const uses = Array(this.width).fill(LEFT_OUT);
    const free = () => [...uses.keys()].filter((j) => uses[j] === LEFT_OUT);
    const open = () => [...this.columns.entries()].filter(([i]) => !uses.includes(i));
    const headed = (heading) => free().find((j) => spelling(this.headings?.[j] ?? "") === heading);
    const take = (j, use) => j !== undefined && (uses[j] = use);
    const share = (j, fits) => this.cellsIn(j).filter(fits).length / (this.cellsIn(j).length || 1);

    for (const [i, column] of open()) take(column.headings.map(headed).find((j) => j !== undefined), i);
    if (this.width === 1) return uses[0] === LEFT_OUT ? [this.offset] : uses;
    if (this.fixed) {
      // Numbers name rows only under a heading: a column of 1 and 2 may as well be decimals.
      const found = (j) => new Set(this.cellsIn(j).filter((text) => !isNumber(text)).map((text) => this.named.get(rowKey(text))).filter(Boolean)).size;
      const [best] = free().filter(found).sort((a, b) => found(b) - found(a));
      take(best ?? headed(spelling(this.table.dataset.noun)), ROW_NAMES);
    }
    for (const [i, { fits, values }] of open().filter(([, column]) => column.fits)) {
      const fitting = free().filter((j) => share(j, fits) >= 0.5).sort((a, b) => share(b, fits) - share(a, fits));
      // Of two columns that fit a pattern, one may be telephones. The person must choose.
      if (values.length || fitting.length === 1) take(fitting[0], i);
    }
    if (this.byContent || this.headings) {
      const isKnown = (j) => this.columns.some(({ fits }) => fits && share(j, fits) === 1);
      const isWords = (j) => this.cellsIn(j).some((text) => !this.byContent || !isNumber(text)) && !isKnown(j);
      for (const [i, column] of open()) if (column.required && i >= this.offset) take(free().find(isWords), i);
    } else {
      const places = open().filter(([i]) => i >= this.offset);
      free().forEach((j, n) => places[n] && !places[n][1].explicit && take(j, places[n][0]));
    }
    return uses;
  }

  // Return the table's row for each line, or null, and what the person should know about that.
  placeLines() {
    const j = this.uses.indexOf(ROW_NAMES);
    if (j >= 0) {
      const rows = this.lines.map((line) => this.named.get(rowKey(line[j] ?? "")) ?? null);
      const twice = (row) => row && rows.indexOf(row) !== rows.lastIndexOf(row);
      const names = (test) => [...new Set(this.lines.filter((line, n) => line.some(Boolean) && test(rows[n])).map((line) => line[j] || line.filter(Boolean).join(", ")))];
      const [unknown, repeated] = [names((row) => !row), names(twice)];
      const notes = [
        unknown.length && `These match no single row here, and were left out: ${quoted(unknown)}.`,
        repeated.length && `These come more than once, and were left out: ${quoted(repeated)}.`,
      ];
      return [rows.map((row) => (twice(row) ? null : row)), notes];
    }
    if (this.fixed && this.byContent && this.width > 1 && this.uses.includes(LEFT_OUT)) {
      return [[], [`Choose the column that names the ${this.table.dataset.noun}, or paste one column in the table’s order.`]];
    }
    while (this.rows.length < this.lines.length) {
      const next = this.rows.length ? this.rows.at(-1).nextElementSibling : this.firstRow;
      if (!next && this.fixed) break;
      this.rows.push(next ?? appendRow(this.table));
    }
    const notes = [
      this.fixed && "The rows were taken in the order of the table.",
      this.rows.length < this.lines.length && "Rows that did not fit were left out.",
    ];
    return [this.rows, notes];
  }

  // Make the table show `wanted`. A cell that the person has corrected since is left alone.
  write(wanted) {
    for (const [cell, { before, pasted }] of this.written) {
      if (wanted.get(cell) === pasted) continue;
      if (cell.value === pasted) cell.value = before;
      this.written.delete(cell);
    }
    for (const [cell, pasted] of wanted) {
      if (this.written.has(cell)) continue;
      this.written.set(cell, { before: cell.value, pasted });
      cell.value = pasted;
    }
  }

  fill() {
    const [rows, notes] = this.placeLines();
    const byName = this.uses.includes(ROW_NAMES);
    const wanted = new Map();
    this.lines.forEach((line, n) => {
      const cells = rows[n] ? cellsOf(rows[n]) : [];
      line.forEach((text, j) => cells[this.uses[j]] && (text || !byName) && wanted.set(cells[this.uses[j]], text));
    });
    this.write(wanted);
    if (!this.fixed) {
      if (cellsOf(this.table.querySelector("tbody").lastElementChild).some((cell) => cell.value)) appendRow(this.table);
      renumber(this.table);
    }
    const count = new Set([...wanted.keys()].map((cell) => cell.closest("tr"))).size;
    const unused = this.uses.map((use, j) => use === LEFT_OUT && this.cellsIn(j).length > 0);
    const lost = unused.filter(Boolean).length;
    this.panel.querySelectorAll("select").forEach((select, j) => {
      select.value = this.uses[j];
      select.parentElement.classList.toggle("left-out", unused[j]);
    });
    this.panel.querySelector('[role="status"]').textContent = [
      count === 1 ? "1 row pasted." : `${count} rows pasted.`,
      this.turned && "The cells were in one row, and now go down.",
      lost && (lost === 1 ? "1 column was left out." : `${lost} columns were left out.`),
      ...notes,
    ].filter(Boolean).join(" ");
  }

  draw() {
    const { panel, table } = this;
    const noun = table.dataset.noun.replace(/^./, (letter) => letter.toUpperCase());
    const choices = [...(this.fixed ? [[ROW_NAMES, noun]] : []), ...this.columns.map(({ title }, i) => [i, title]), [LEFT_OUT, "Leave out"]];
    const boxes = this.uses.map((_, j) => {
      const select = element("select", { ariaLabel: `Pasted column ${j + 1}`, onchange: () => this.choose(j, Number(select.value)) });
      select.append(...choices.map(([use, title]) => new Option(title, use)));
      const box = element("div");
      box.append(select);
      if (this.headings) box.append(element("b", { textContent: this.headings[j] || "–" }));
      box.append(...this.cellsIn(j).slice(0, 2).map((text) => element("span", { textContent: text })));
      return box;
    });
    panel.querySelector(".pasted-columns").replaceChildren(...boxes);
    const tick = panel.querySelector('[type="checkbox"]');
    Object.assign(tick, { checked: Boolean(this.headings), onchange: () => this.read(tick.checked) });
    panel.querySelector("button").onclick = () => {
      this.write(new Map());
      panel.hidden = true;
      cellsOf(this.firstRow)[this.offset].focus();
    };
    panel.hidden = false;
  }

  choose(j, use) {
    this.uses = this.uses.map((other, k) => (k === j ? use : other === use ? LEFT_OUT : other));
    this.fill();
  }
}

for (const table of document.querySelectorAll(".rows")) {
  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!event.target.matches("input") || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    new Paste(table, event.target, parseBlock(text)).panel.scrollIntoView({ block: "nearest" });
  });
}
