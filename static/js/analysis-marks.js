// Bars, points and table entries: naming them, moving among them by keyboard, and highlighting a laboratory.
"use strict";

(() => {
  const tip = document.getElementById("tip");
  if (!tip) return;
  const banner = document.getElementById("chosen");
  const memory = `highlight:${document.getElementById("workbench").dataset.study}`;

  /** An open cell highlights its laboratory for now; an opened laboratory stays so from page to page. */
  function highlight() {
    const open = document.getElementById("sheet")?.dataset ?? {};
    if ("lasting" in open) sessionStorage.setItem(memory, open.subject);
    const lab = open.subject ?? sessionStorage.getItem(memory);
    for (const each of document.querySelectorAll("#workbench [data-lab]")) {
      each.classList.toggle("chosen", each.dataset.lab === lab);
    }
    for (const link of document.querySelectorAll(".files a")) {
      const url = new URL(link.href);
      if (lab) url.searchParams.set("lab", lab);
      else url.searchParams.delete("lab");
      link.href = url;
    }
    banner.hidden = !lab;
    banner.firstElementChild.textContent = `Laboratory ${lab} is highlighted.`;
  }
  function forget() {
    sessionStorage.removeItem(memory);
    highlight();
  }
  banner.querySelector("button").addEventListener("click", forget);
  document.addEventListener("changed", forget);
  document.addEventListener("closed", highlight);

  const members = (group) => [...group.querySelectorAll(group.matches("svg") ? ".mark" : "a")];
  const GROUPS = "#workbench svg.plot, #workbench .table-scroll:has([data-level] a)";

  /** Make each plot and table one stop for the Tab key. */
  function prepare() {
    for (const title of document.querySelectorAll(".mark > title")) {
      title.parentNode.ariaLabel = title.textContent; // the browser's own tip would come second
      title.remove();
    }
    for (const group of document.querySelectorAll(GROUPS)) {
      const all = members(group);
      const stop = all.includes(document.activeElement) ? document.activeElement : all[0];
      for (const each of all) each.setAttribute("tabindex", each === stop ? "0" : "-1");
      if (stop) group.removeAttribute("tabindex");
    }
    highlight();
  }
  prepare();
  document.addEventListener("htmx:afterSettle", ({ target }) => {
    if (!target.matches("#status, .figure-status, #effect")) prepare();
  });

  function inTable(link, key) {
    const cell = link.closest("td, th");
    const rows = [...cell.closest("tbody").rows];
    const down = key === "ArrowDown" || key === "ArrowUp";
    const line = down ? rows.map((row) => row.cells[cell.cellIndex]) : [...cell.parentNode.cells];
    return line.map((each) => each?.querySelector("a")).filter(Boolean);
  }

  function inPlot(mark, key) {
    const all = members(mark.closest("svg"));
    // Up and down keep to the level and go from laboratory to laboratory.
    if (key !== "ArrowDown" && key !== "ArrowUp") return all;
    return all.filter((each) => each.dataset.level === mark.dataset.level);
  }

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (key === "Escape") tip.hidden = true;
    if (!target.matches(".mark, a") || !target.closest(GROUPS) || event.altKey) return;
    if (target.matches(".mark") && (key === "Enter" || key === " ")) {
      event.preventDefault();
      return target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    }
    const line = (target.matches(".mark") ? inPlot : inTable)(target, key);
    const at = line.indexOf(target);
    const to = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: line.length - 1 }[key];
    if (to === undefined) return;
    event.preventDefault();
    if (!line[to]) return;
    target.setAttribute("tabindex", "-1");
    line[to].setAttribute("tabindex", "0");
    line[to].focus();
  });

  function name({ target }) {
    const named = target.closest?.("#workbench :is(.mark, td[data-lab][data-level])");
    tip.hidden = !named;
    if (!named) return;
    tip.textContent = named.ariaLabel ?? `Laboratory ${named.dataset.lab}, level ${named.dataset.level}`;
    const box = (named.querySelector("path") ?? named).getBoundingClientRect();
    tip.style.left = "0";
    const left = box.left + (box.width - tip.offsetWidth) / 2;
    tip.style.left = `${Math.max(4, Math.min(left, document.documentElement.clientWidth - tip.offsetWidth - 4))}px`;
    tip.style.top = `${Math.max(4, box.top - tip.offsetHeight - 6)}px`;
  }
  document.addEventListener("pointerover", name);
  document.addEventListener("focusin", name);
  document.addEventListener("scroll", () => {
    if (document.activeElement.matches(":focus-visible")) name({ target: document.activeElement });
    else tip.hidden = true;
  }, true);
})();
