// What every page does: focus on errors, ignore a double click, copy, print, and say when a request
// is slow or fails.
"use strict";

document.querySelector(".error-summary")?.focus();

window.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.ariaBusy === "true") return event.preventDefault();
  form.ariaBusy = "true";
  showWait(form.dataset.wait);
  // A download, or a request that was stopped, leaves the page where it is.
  setTimeout(() => (form.ariaBusy = null), 4000);
});
window.addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
  endWait();
});

// A deadline is repeated in the reader's own time zone, where the clock differs.
for (const time of document.querySelectorAll("time[data-offset]")) {
  const when = new Date(time.dateTime);
  if (-60 * when.getTimezoneOffset() === Number(time.dataset.offset)) continue;
  const day = when.toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric" });
  const clock = when.toLocaleTimeString("en-GB", { timeStyle: "short" });
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone.replaceAll("_", " ");
  const text = `In your time zone: ${day.replace(",", "")}, ${clock} (${zone})`;
  time.after(Object.assign(document.createElement("span"), { className: "own-time", textContent: text }));
}

// A form whose answer can take seconds says in `data-wait` what is being done.
let waiting;
function showWait(text) {
  if (!text) return;
  endWait();
  const note = Object.assign(document.createElement("div"), { className: "working over" });
  note.setAttribute("role", "status");
  note.append(Object.assign(document.createElement("progress"), { ariaLabel: "Working" }), text);
  waiting = setTimeout(() => document.body.append(note), 400);
}
function endWait() {
  clearTimeout(waiting);
  document.querySelector(".working.over")?.remove();
}

document.addEventListener("click", async (event) => {
  if (event.target.closest("[data-print]")) window.print();
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const source = document.getElementById(button.dataset.copy);
  if (source.select) source.select();
  else getSelection().selectAllChildren(source);
  const label = (button.dataset.label ??= button.textContent);
  // navigator.clipboard exists only on HTTPS and loopback, and loses a table's formatting.
  button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  setTimeout(() => (button.textContent = label), 2500);
});

// Files that are too large are refused as they are chosen, so that the rest of the form is kept.
document.addEventListener("change", ({ target: input }) => {
  if (input.type !== "file") return;
  const { mostBytes, tooLarge } = document.body.dataset;
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  document.getElementById("too-large")?.remove();
  if (bytes <= Number(mostBytes)) return;
  const text = `You chose ${(bytes / 2 ** 20).toFixed(1)} MB. ${tooLarge} No file is chosen now.`;
  input.before(Object.assign(document.createElement("p"), { id: "too-large", className: "error", role: "alert", textContent: text }));
  input.value = "";
});

function showFailure(text) {
  const notice = document.getElementById("request-failed") ?? document.createElement("p");
  Object.assign(notice, { id: "request-failed", className: "notice error", textContent: text });
  document.getElementById("messages").append(notice);
}
document.addEventListener("htmx:sendError", () =>
  showFailure("The server cannot be reached. Check your connection, then try again."),
);
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  const isJson = xhr.getResponseHeader("Content-Type") === "application/json";
  const refusal = isJson && JSON.parse(xhr.responseText).refusal;
  showFailure(refusal || "The server could not do that. Reload the page, then try again.");
});
document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.successful) document.getElementById("request-failed")?.remove();
});
// What the page said on arrival is out of date once something else is done on it.
const greetings = document.querySelectorAll("#messages .success");
document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.detail.requestConfig.verb === "post") greetings.forEach((notice) => notice.remove());
});
