// The workbench's panel of details, and keeping one's place while the page replaces itself.
"use strict";

(() => {
  const inspector = document.getElementById("inspector");
  const workbench = () => document.getElementById("workbench");
  let opener = null; // how to find again what opened the panel
  let step = ""; // the part of the panel that was asked for
  let place = null;

  /** Describe an element so that its successor can be found after a swap. */
  function selectorOf(element) {
    if (!element || !workbench()?.contains(element)) return null;
    if (element.id) return `#${CSS.escape(element.id)}`;
    const within = `#${CSS.escape(element.closest("[id]").id)}`;
    const { lab, level } = element.dataset;
    const own = element.matches(".mark")
      ? `.mark[data-lab="${CSS.escape(lab)}"][data-level="${CSS.escape(level)}"]`
      : element.matches("a")
        ? `a[href="${CSS.escape(element.getAttribute("href"))}"]`
        : element.localName;
    return { own: `${within} ${own}`, within };
  }

  function focusOn(found) {
    const { own, within } = typeof found === "string" ? { own: found } : found;
    const element = document.querySelector(own) ?? document.querySelector(within ?? "#workbench") ?? workbench();
    if (element.tabIndex < 0) element.setAttribute("tabindex", "-1");
    element.focus({ preventScroll: true });
  }

  function open(url, from) {
    if (!inspector.contains(from)) opener = selectorOf(from);
    step = new URL(url, location).hash.slice(1);
    htmx.ajax("GET", url.split("#")[0], { source: inspector, target: inspector, swap: "innerHTML" });
  }

  function close() {
    if (inspector.hidden) return;
    inspector.hidden = true;
    inspector.replaceChildren();
    document.dispatchEvent(new Event("closed"));
    if (opener) focusOn(opener);
  }

  function refresh() {
    htmx.ajax("GET", location.pathname + location.search, { source: workbench(), target: workbench(), swap: "outerHTML" });
  }

  document.addEventListener("changed", (event) => {
    if (!inspector) return location.reload();
    const said = document.getElementById("said");
    said.textContent = event.detail.said;
    setTimeout(() => said.textContent === event.detail.said && said.replaceChildren(), 6000);
    close();
    refresh();
  });
  if (!inspector) return;
  inspector.setAttribute("hx-sync", "this:replace");

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-close]")) return close();
    if (event.target.closest("[data-refresh]")) return refresh();
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    const link = event.target.closest("a") ?? event.target.closest("td[data-lab], th[data-lab]")?.querySelector("a");
    const mark = event.target.closest(".mark");
    if (link && /\/analysis\/\d+\/(cell|working)\/$/.test(link.pathname)) {
      event.preventDefault();
      open(link.href, link);
    } else if (mark?.dataset.lab) {
      const url = new URL(workbench().dataset.cell, location);
      url.searchParams.set("lab", mark.dataset.lab);
      url.searchParams.set("level", mark.dataset.level);
      open(url.href, mark);
    }
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !document.querySelector(":popover-open")) close();
  });

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (!detail.shouldSwap || detail.target !== workbench()) return;
    place = {
      focus: selectorOf(document.activeElement),
      then: document.activeElement?.dataset.then,
      y: scrollY,
      open: [...workbench().querySelectorAll("details[open][id]")].map((each) => each.id),
      scrolled: [...workbench().querySelectorAll(":is(.table-scroll, .canvas)[id]")].map((each) => [each.id, each.scrollLeft]),
    };
  });

  document.addEventListener("htmx:afterSwap", ({ target }) => {
    if (target.id === "workbench" && place) {
      for (const id of place.open) document.getElementById(id)?.setAttribute("open", "");
      for (const [id, left] of place.scrolled) document.getElementById(id)?.scrollTo(left, 0);
      scrollTo(0, place.y);
      if (place.focus) focusOn(place.focus);
      const problem = target.querySelector(".error-summary");
      if (problem) problem.focus();
      else if (place.then) document.getElementById(place.then).scrollIntoView();
      place = null;
    } else if (target === inspector || target.id === "sheet") {
      inspector.hidden = false;
      inspector.scrollTop = 0;
      const asked = step && inspector.querySelector(`#${CSS.escape(step)}`);
      (inspector.querySelector(".error-summary") ?? (asked || document.getElementById("sheet-title")))?.focus();
    } else if (target.dataset.slot) {
      // The address remembers the plot, for the next refresh and for a bookmark.
      const url = new URL(location);
      url.searchParams.set(target.dataset.slot, target.dataset.key);
      history.replaceState(history.state, "", url);
    }
  });
})();
