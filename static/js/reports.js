// Fetch a file once the worker has made it, and fold the contents on a narrow screen.
"use strict";

document.addEventListener("htmx:load", (event) => event.target.querySelector("[data-fetch]")?.click());

if (matchMedia("(max-width: 61.99rem)").matches) {
  for (const details of document.querySelectorAll("[data-fold-when-narrow]")) details.open = false;
}
