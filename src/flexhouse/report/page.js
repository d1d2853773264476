const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (a.dataset.key === undefined) return sign * collator.compare(a.textContent, b.textContent);
    // An undefined figure goes last in either direction.
    return !a.dataset.key - !b.dataset.key || sign * (a.dataset.key - b.dataset.key);
  });
  body.append(...rows);
}

function choose(row) {
  row.parentElement.querySelector(".chosen")?.classList.remove("chosen");
  row.classList.add("chosen");
  row.closest("section").querySelector(".rerun span").textContent = row.cells[0].textContent;
}

for (const table of document.querySelectorAll(".cases table")) {
  table.tHead.addEventListener("click", (event) => sortBy(event.target.closest("th")));
  for (const kind of ["click", "focusin"]) {
    table.tBodies[0].addEventListener(kind, (event) => choose(event.target.closest("tr")));
  }
}
