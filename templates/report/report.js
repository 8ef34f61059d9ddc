"use strict";
// Steps through each trace. All text is read from the page and written back as text.
for (const trace of document.querySelectorAll(".trace")) {
  const diagram = trace.querySelector(".diagram");
  const slider = trace.querySelector("input");
  const steps = [...diagram.querySelectorAll("li")];
  const rows = new Map([...trace.querySelectorAll(".state tr")].map((row) => [row.cells[0].textContent, row]));
  const first = new Map([...rows.values()].map((row) => [row, row.cells[1].textContent]));

  const show = (wanted) => {
    const count = Math.max(0, Math.min(steps.length, wanted));
    const values = new Map(first);
    let changed = new Set();
    for (const step of steps.slice(0, count)) {
      changed = new Set();
      for (const change of step.querySelectorAll("data")) {
        const row = rows.get(change.textContent);
        values.set(row, change.value);
        changed.add(row);
      }
    }
    for (const [row, value] of values) {
      row.cells[1].textContent = value;
      row.classList.toggle("changed", changed.has(row));
    }
    steps.forEach((step) => step.removeAttribute("aria-current"));
    const current = steps[count - 1];
    current?.setAttribute("aria-current", "step");
    diagram.scrollTop = current ? current.offsetTop - diagram.clientHeight / 2 : 0;
    const deeds = new Set([...(current?.querySelectorAll("[title]") ?? [])].map((deed) => deed.title));
    const told = deeds.size === 1 ? `: ${[...deeds][0]}` : "";
    trace.querySelector("output").textContent = current ? `Step ${count} of ${steps.length}${told}` : "At the start";
    slider.value = count;
  };

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  for (const button of trace.querySelectorAll("button")) {
    button.addEventListener("click", () => show(slider.valueAsNumber + Number(button.dataset.by)));
  }
  steps.forEach((step, position) => step.addEventListener("click", () => show(position + 1)));
  diagram.addEventListener("keydown", (event) => {
    const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, End: Infinity, Home: -Infinity }[event.key];
    if (by && !(event.altKey || event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      show(slider.valueAsNumber + by);
    }
  });
  trace.querySelector(".controls").hidden = false;
  show(0);
}
