// Saves a draft as it is typed. What the server has not yet taken waits in this browser's storage,
// so a lapsed sign-in, a lost connection or a closed tab loses nothing.
"use strict";
(() => {
  const form = document.getElementById("draft");
  const byId = (id) => document.getElementById(id);
  const seen = JSON.parse(form.elements.seen.value); // each field as the server last had it
  const fields = Object.keys(seen).map(byId);
  const isField = (element) => element?.id in seen;
  const shelf = `ringtrial ${form.dataset.owner} ${form.dataset.save} `;
  const conflicts = new Map(); // field's name → what another window saved there
  const TEMPORARY = "Your entries are kept in this browser.";
  const DISK_FULL = 507;
  const MOST_LISTED = 8;
  let state = JSON.parse(byId("draft-state").textContent);
  // field's name → the remark that it shows
  const marked = new Map(fields.filter((field) => field.ariaInvalid).map(({ id }) => [id, ["error"]]));
  let timer, pause, editing, leaving;
  let queue = Promise.resolve();

  const unsaved = () => fields.filter((field) => field.value !== seen[field.id]);
  const labelOf = (field) => field.ariaLabel ?? field.labels[0].textContent;
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // A link or a button that is replaced by its twin would lose a click.
  function fill(box, children) {
    if (box.textContent !== children.map((child) => child.textContent).join("")) box.replaceChildren(...children);
  }

  function shelve(field) {
    try {
      if (field.value === seen[field.id]) localStorage.removeItem(shelf + field.id);
      else localStorage.setItem(shelf + field.id, JSON.stringify([seen[field.id], field.value]));
    } catch {} // Storage may be switched off. Leaving the page then asks first.
  }

  function unshelve(field) {
    try {
      const [before, typed] = JSON.parse(localStorage.getItem(shelf + field.id)) ?? [];
      if (typed === undefined) return;
      if (typed === seen[field.id]) return localStorage.removeItem(shelf + field.id);
      [seen[field.id], field.value] = [before, typed];
    } catch {}
  }

  function say(tone, ...parts) {
    byId("save-state").className = tone;
    byId("save-state").replaceChildren(...parts);
  }

  function sayStanding() {
    if (conflicts.size) say("error", "Not all saved. Choose which entry to keep.");
    else if (unsaved().length) say("", "Saving…");
    else if (state.changed) say("saved", "Draft saved. Not submitted yet.");
    else say("", state.version ? `Same as submitted version ${state.version}.` : "Nothing entered yet.");
  }

  function mark(field, remark) {
    const [tone, , text] = remark ?? [];
    field.ariaInvalid = tone === "error" ? "true" : null;
    field.classList.toggle("doubtful", tone === "warning");
    field.title = text ?? "";
    const cell = field.closest("td");
    cell?.querySelector(".cell-remark")?.remove();
    if (text) cell?.append(make("p", { className: `cell-remark ${tone}` }, text));
    if (remark) marked.set(field.id, remark);
    else marked.delete(field.id);
  }

  function showRemarks() {
    for (const field of fields) {
      const remark = conflicts.has(field.id) ? ["error"] : state.remarks[field.id] ?? undefined;
      if (field === editing && remark) continue; // Half a number is no fault while it is being typed.
      if (String(remark) !== String(marked.get(field.id))) mark(field, remark);
    }
    const remarks = fields.flatMap(({ id }) => (marked.get(id)?.[2] ? [[id, ...marked.get(id)]] : []));
    const errors = remarks.filter(([, tone]) => tone === "error");
    const linked = ([name, , where, text]) => [make("a", { href: `#${name}` }, where), ` ${text}`];
    const items = [...errors, ...remarks.filter(([, tone]) => tone !== "error")]
      .slice(0, MOST_LISTED)
      .map((remark) => make("li", { className: remark[1] }, ...linked(remark)));
    if (remarks.length > MOST_LISTED) items.push(make("li", {}, "More are marked in the grid."));
    fill(byId("remarks").querySelector("ul"), items);
    byId("remarks").hidden = !items.length;
    // The bar keeps a remark in sight: that on the field in use, or else the first error.
    const own = remarks.find(([name]) => name === document.activeElement.id);
    const inBar = own ?? errors[0];
    fill(byId("field-remark"), inBar ? [make("span", {}, ...(own ? [own[3]] : linked(inBar)))] : []);
    const isInCell = own && document.activeElement.closest("td");
    Object.assign(byId("field-remark"), { hidden: !inBar, className: `${inBar?.[1]}${isInCell ? " own" : ""}` });
    for (const cell of form.querySelectorAll("[data-computed]")) {
      cell.textContent = state.computed[cell.dataset.computed] ?? "";
    }
    if (state.ambiguous && byId("decimal-choice")) byId("decimal-choice").hidden = false;
  }

  function showConflicts() {
    const shown = (text) => (text ? `“${text.slice(0, 60)}”` : "an empty field");
    const notices = [...conflicts].map(([name, theirs]) => {
      const field = byId(name);
      const choice = (label, value) =>
        make("button", {
          type: "button",
          className: "btn btn-secondary btn-sm",
          onclick() {
            conflicts.delete(name);
            [seen[name], field.value] = [theirs, value ?? field.value];
            shelve(field);
            showConflicts();
            save();
          },
        }, label);
      const text = `${labelOf(field)}: another window saved ${shown(theirs)}, and you have ${shown(field.value)}.`;
      return make("p", {}, text, choice("Keep mine"), choice("Use the other", theirs));
    });
    fill(byId("conflicts"), notices);
  }

  // Signing in again, in any tab, gives a new token.
  const token = () =>
    document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? form.elements.csrfmiddlewaretoken.value;

  async function exchange() {
    clearTimeout(timer);
    const sent = Object.fromEntries(unsaved().map((field) => [field.id, field.value]));
    const before = Object.fromEntries(Object.keys(sent).map((name) => [name, seen[name]]));
    const body = new URLSearchParams({ ...sent, seen: JSON.stringify(before), stamp: state.stamp, csrfmiddlewaretoken: token() });
    let response, answer;
    try {
      const signal = AbortSignal.timeout(30_000);
      const headers = { Accept: "application/json" };
      response = await fetch(form.dataset.save, { method: "POST", body, headers, redirect: "manual", signal });
      if (response.ok || [409, 413, DISK_FULL].includes(response.status)) answer = await response.json();
    } catch {}
    if (answer?.fields) return take(answer, sent);
    if (answer && response.status !== DISK_FULL) {
      say("error", `Not saved. ${answer.refusal}`);
      return false;
    }
    if (response?.status === DISK_FULL) {
      say("error", `Not saved: the server's disk is full. ${TEMPORARY} Trying again…`);
    } else if (response?.type === "opaqueredirect" || response?.status === 403) {
      const href = `${form.dataset.signIn}?next=${encodeURIComponent(location.pathname)}`;
      say("error", `Not saved: you are signed out. ${TEMPORARY} `, make("a", { href }, "Sign in again"));
    } else {
      say("error", `Not saved: the server cannot be reached. ${TEMPORARY} Trying again…`);
    }
    timer = setTimeout(save, 5000);
    return false;
  }

  function take(answer, sent) {
    const joined = (name) => (answer.whole ? answer[name] : { ...state[name], ...answer[name] });
    state = { ...answer, remarks: joined("remarks"), computed: joined("computed") };
    conflicts.clear();
    for (const field of fields) {
      const name = field.id;
      const stored = answer.fields[name] ?? seen[name];
      if (name in answer.conflicts) {
        conflicts.set(name, stored);
      } else if (name in sent) {
        seen[name] = sent[name];
        shelve(field);
      } else if (field.value === seen[name] && field.value !== stored) {
        if (field === editing) state.stamp = ""; // The next answer tells it again.
        else field.value = seen[name] = stored; // from another window
      }
    }
    showConflicts();
    showRemarks();
    sayStanding();
    return !conflicts.size;
  }

  // One request at a time, so that answers cannot overtake each other.
  const save = () => (queue = queue.then(exchange));

  form.addEventListener("input", ({ target }) => {
    if (!isField(target)) return;
    editing = target === document.activeElement && target.tagName !== "SELECT" ? target : editing;
    shelve(target);
    if (byId("save-state").className !== "error") say("", "Saving…");
    clearTimeout(timer);
    timer = setTimeout(save, 500);
    clearTimeout(pause);
    pause = setTimeout(endEditing, 2000); // A phone's last field may never be left.
  });
  function endEditing() {
    editing = null;
    showRemarks();
  }
  form.addEventListener("focusin", ({ target }) => {
    if (target.matches("input, select, textarea")) endEditing(); // Else a button would move under the pointer.
  });

  form.addEventListener("submit", async (event) => {
    if (leaving) return;
    event.preventDefault();
    editing = null;
    if (!(await save())) return;
    form.elements.csrfmiddlewaretoken.value = token();
    leaving = true;
    form.requestSubmit(event.submitter);
    leaving = false;
  });
  form.addEventListener("formdata", ({ formData }) => {
    for (const field of fields) if (field.value === seen[field.id]) formData.delete(field.id);
    formData.set("seen", JSON.stringify(Object.fromEntries(unsaved().map(({ id }) => [id, seen[id]]))));
  });
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]:not([href^='#'], [download])");
    if (!link || !unsaved().length || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if ((await save()) || link.pathname === form.dataset.signIn || confirm("Some entries are not saved. Leave this page?")) {
      location.assign(link.href);
    }
  });
  window.addEventListener("beforeunload", (event) => {
    try {
      if (unsaved().every((field) => localStorage.getItem(shelf + field.id))) return;
    } catch {}
    if (unsaved().length) event.preventDefault();
  });
  window.addEventListener("online", save);
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden || unsaved().length) save();
  });

  const sameDate = byId("same-date");
  if (sameDate) sameDate.hidden = false;
  sameDate?.addEventListener("click", () => {
    const [first, ...rest] = form.querySelectorAll("[type=date]");
    for (const field of rest.filter((field) => !field.value)) {
      field.value = first.value;
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
  });

  const refused = unsaved().length; // The server sent these back with a question, which waits for an answer.
  if (!refused) fields.forEach(unshelve);
  showRemarks();
  sayStanding();
  if (refused) say("error", "Not all saved.");
  else if (unsaved().length) save();
})();
