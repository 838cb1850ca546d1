// Everything that belongs to a beam carries its number in `data-beam`. Pointing at any of it lights up all of it.
"use strict";
let shown;

function highlight(beam) {
  if (beam === shown) return;
  shown = beam;
  for (const element of document.querySelectorAll("[data-beam]")) {
    element.classList.toggle("lit", element.dataset.beam === beam);
  }
  document.body.classList.toggle("pointing", beam !== undefined);
}

for (const type of ["mouseover", "focusin"]) {
  document.addEventListener(type, (event) => highlight(event.target.closest("[data-beam]")?.dataset.beam));
}
document.documentElement.addEventListener("mouseleave", () => highlight(undefined));
window.addEventListener("beforeprint", () => highlight(undefined));
