// Pastes a block into the grid. The server matches its codes and headings; bare numbers go by position.
"use strict";
(() => {
  const report = document.getElementById("pasted");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const counted = (count, one, many) => (count === 1 ? one : many).replace("#", count);
  let last; // the block, the field that it was pasted into, and what its fields held before

  function say(tone, text) {
    report.replaceChildren(make("p", { className: `notice ${tone}`, textContent: text }));
    report.scrollIntoView({ block: "nearest" });
  }

  function fill(entries) {
    const before = entries.map(([input]) => [input, input.value]);
    for (const [input, text] of entries) {
      input.value = text;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    }
    return before;
  }

  function byPosition(paste) {
    const block = paste.text.split("\n").map((line) => line.split("\t"));
    const start = paste.input.closest("td");
    const rows = [...start.closest("table").querySelectorAll("tbody tr")].map((row) => [
      ...row.querySelectorAll("td:not([data-computed])"),
    ]);
    const row = rows.findIndex((cells) => cells.includes(start));
    const column = rows[row].indexOf(start);
    const entries = block.flatMap((line, i) => line.map((text, j) => [rows[row + i]?.[column + j], text.trim()]));
    // Half a block, or one that is out of line, would put results in the wrong places.
    if (entries.some(([cell, text]) => text && !cell)) {
      const size = (down, across) => `${counted(down, "# row", "# rows")} and ${counted(across, "# column", "# columns")}`;
      return say(
        "error",
        `Nothing was pasted. The pasted table has ${size(block.length, Math.max(...block.map((line) => line.length)))}, ` +
          `but from this cell there is room for ${size(rows.length - row, rows[row].length - column)}. ` +
          "Copy it with its sample codes and headings, or paste it into the first cell.",
      );
    }
    const isNothing = (text) => /^(?:[-–—]*|n\/?a|not asked)$/i.test(text);
    const [unasked, text] = entries.find(([cell, text]) => !isNothing(text) && !cell.querySelector("input")) ?? [];
    if (unasked) {
      return say(
        "error",
        `Nothing was pasted. “${text}” would go into a cell that is not asked: ` +
          `${unasked.closest("tbody").dataset.sample}, ${unasked.dataset.label}. ` +
          "Leave that cell empty, or copy the table with its sample codes and headings.",
      );
    }
    const inputs = entries.map(([cell, text]) => [cell?.querySelector("input"), text]).filter(([input]) => input);
    paste.before = fill(inputs);
    const done = counted(inputs.length, "# cell was filled", "# cells were filled");
    say("", `${done} in the order of the grid. Check that each result is beside the right code. `);
    const undo = make("button", { type: "button", className: "link", textContent: "Undo" });
    undo.dataset.undo = "";
    report.firstChild.append(undo);
  }

  async function byLabels(paste) {
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? paste.input.form.elements.csrfmiddlewaretoken.value;
    const body = new URLSearchParams({ block: paste.text, at: paste.input.id, csrfmiddlewaretoken: token });
    for (const select of report.querySelectorAll("select")) {
      body.append("heading", select.dataset.heading);
      body.append("answer", select.value);
    }
    say("", "Matching the table to the grid…");
    let answer;
    try {
      const signal = AbortSignal.timeout(30_000);
      const response = await fetch(report.dataset.match, { method: "POST", body, redirect: "manual", signal });
      if (response.ok) answer = await response.text();
    } catch {}
    if (!answer) {
      return say("error", "Nothing was pasted, because the server did not answer. Check your connection, or reload the page. Then paste again.");
    }
    report.innerHTML = answer;
    const { bare, changes } = JSON.parse(document.getElementById("paste-outcome").textContent);
    if (bare) return byPosition(paste);
    const entries = Object.entries(changes).map(([name, text]) => [document.getElementById(name), text]);
    if (entries.some(([input]) => !input)) {
      return say("error", "Nothing was pasted. The form has changed since this page was opened. Reload the page.");
    }
    paste.before = fill(entries);
    report.scrollIntoView({ block: "nearest" });
    report.querySelector("select")?.focus();
  }

  // One block at a time, so that they are entered in the order in which they were pasted.
  let queue = Promise.resolve();
  const inTurn = (step) => (queue = queue.then(step));

  document.addEventListener("paste", (event) => {
    if (!event.target.matches?.("table.grid input")) return;
    const text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const paste = { text, input: event.target };
    inTurn(() => {
      report.replaceChildren();
      return (/\p{L}/u.test(text) ? byLabels : byPosition)((last = paste));
    });
  });

  report.addEventListener("click", ({ target }) => {
    if (target.matches("[data-again]")) inTurn(() => byLabels(last));
    if (!target.matches("[data-undo]")) return;
    fill(last.before);
    say("", "The paste is undone.");
    last.input.focus();
  });
})();
