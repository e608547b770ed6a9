// The coordinator's list of questions, which grows as it is written, and a laboratory's table of answers.
"use strict";
(() => {
  for (const editor of document.querySelectorAll("[data-questions]")) {
    const list = editor.querySelector(".question-rows");
    const empty = list.lastElementChild.cloneNode(true);
    const control = (row, name) => row.querySelector(`[name$="-${name}"]`);
    const offers = editor.querySelectorAll("[data-common]");

    // The last row is always an empty one, and a question that is asked is not offered again.
    const tidy = () => {
      if (control(list.lastElementChild, "text").value) list.append(empty.cloneNode(true));
      const rows = [...list.children];
      rows.forEach((row, i) => (row.ariaLabel = `Question ${i + 1}`));
      const asked = rows.map((row) => control(row, "text").value);
      for (const offer of offers) offer.disabled = asked.includes(JSON.parse(offer.dataset.common).text);
    };

    editor.querySelector(".common-questions").hidden = false;
    tidy();
    editor.addEventListener("input", ({ target }) => {
      const row = target.closest(".question-row");
      if (target === control(row, "kind") && target.value === "measurand_unit") control(row, "per").value = "each";
      tidy();
    });
    editor.addEventListener("click", ({ target }) => {
      const row = target.closest(".question-row");
      if ("common" in target.dataset) {
        const added = empty.cloneNode(true);
        for (const [name, value] of Object.entries(JSON.parse(target.dataset.common))) control(added, name).value = value;
        list.lastElementChild.before(added);
        control(added, "text").focus({ preventScroll: true });
      } else if ("move" in target.dataset) {
        row.after(row.previousElementSibling);
      } else if ("remove" in target.dataset) {
        control(row.nextElementSibling, "text").focus();
        row.remove();
      }
      tidy();
    });
  }

  for (const section of document.querySelectorAll("[data-answers]")) {
    let unsaved = false;
    section.addEventListener("input", () => (unsaved = true));
    section.closest("form").addEventListener("submit", () => (unsaved = false));
    window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

    for (const offer of section.querySelectorAll("[data-no-number]")) {
      offer.hidden = false;
      offer.firstElementChild.addEventListener("click", () => {
        for (const field of section.querySelectorAll('[inputmode="decimal"]')) field.value ||= "n/a";
        unsaved = true;
      });
    }

    const table = section.querySelector(".answer-fields");
    if (!table) continue;
    const rows = [...table.querySelectorAll("tbody tr:not(.fault)")];
    const fieldsOf = (row) => [...row.querySelectorAll("[data-answer]")];
    const folded = (text) => text.trim().replace(/\s+/g, " ").toLowerCase();
    const named = (text) =>
      rows.find((row) => row.cells[0].textContent.trim() === text) ??
      rows.find((row) => folded(row.cells[0].textContent) === folded(text));

    // Say whether the field took the text. A list takes only one of its choices.
    const put = (field, text) => {
      const value = field?.options ? [...field.options].find((o) => folded(o.value) === folded(text))?.value : text;
      if (!field || value === undefined) return !text;
      field.value = value;
      return (unsaved = true);
    };

    for (const button of table.querySelectorAll("[data-fill]")) {
      button.hidden = false;
      button.addEventListener("click", () => {
        const column = rows.map((row) => fieldsOf(row)[button.dataset.fill - 1]);
        const first = column.find((field) => field.value)?.value ?? "";
        for (const field of column) if (!field.value) put(field, first);
      });
    }

    table.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
      event.preventDefault();
      const row = event.target.closest("tr");
      const next = rows[rows.indexOf(row) + 1];
      if (next) fieldsOf(next)[fieldsOf(row).indexOf(event.target)].focus();
    });

    // Lines that begin with measurands' names go to those rows. Others go down from the chosen cell.
    table.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
      if (!event.target.matches("[data-answer]") || !/[\t\n]/.test(text)) return;
      event.preventDefault();
      const lines = text.split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
      const start = event.target.closest("tr");
      const offset = fieldsOf(start).indexOf(event.target);
      const byName = lines.some((line) => line.length > 1 && !/^[\d.,]*$/.test(line[0]) && named(line[0]));
      const status = section.querySelector("[data-pasted]");
      if (!byName && rows.indexOf(start) + lines.length > rows.length) {
        status.textContent = "Nothing was pasted: there are more lines than rows. Copy the measurands' names too.";
        return status.scrollIntoView({ block: "nearest" });
      }
      const leftOut = [];
      lines.forEach((line, i) => {
        const row = byName ? named(line[0]) : rows[rows.indexOf(start) + i];
        if (!row) return leftOut.push(line[0]);
        const cells = byName ? line.slice(1) : line;
        leftOut.push(...cells.filter((cell, j) => !put(fieldsOf(row)[offset + j], cell)));
      });
      const how = byName ? "The lines were matched by the measurands' names." : "The lines were pasted in their order.";
      const lost = leftOut.filter(Boolean).map((each) => `“${each}”`);
      const rest = lost.length ? ` Left out: ${lost.slice(0, 6).join(", ")}${lost.length > 6 ? ", …" : "."}` : "";
      status.textContent = `${how} Check them.${rest}`;
    });
  }
})();
