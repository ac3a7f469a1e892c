"use strict";
const FEWEST_ROWS_TO_FILTER = 9;
const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  if (!cell.classList.contains("n")) return cell.textContent.replace(/(?<=\d),(?=\d)/g, "");
  return "n" in cell.dataset ? Number(cell.dataset.n) : null;
}

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[column]), row]);
    keyed.sort(([a], [b]) => {
      if (a === null || b === null) return (a === null) - (b === null); // Missing values go last.
      return sign * (typeof a === "number" ? a - b : collator.compare(a, b));
    });
    table.tBodies[0].append(...keyed.map(([, row]) => row));
  }));
}

function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length < FEWEST_ROWS_TO_FILTER) return;
  const texts = rows.map((row) => [...row.cells].map((c) => c.textContent).join(" ").toLowerCase());
  const [bar, input, count] = ["div", "input", "output"].map((tag) => document.createElement(tag));
  bar.className = "filter";
  input.type = "search";
  input.placeholder = input.ariaLabel = "Rows with all of these words";
  const filter = () => {
    const words = input.value.toLowerCase().split(/\s+/);
    rows.forEach((row, at) => {
      const text = `${texts[at]} ${texts[at].replaceAll(",", "")}`;
      row.hidden = !words.every((word) => text.includes(word));
    });
    count.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  };
  input.addEventListener("input", filter);
  bar.append(input, count);
  table.parentElement.before(bar);
  filter();
}

for (const table of document.querySelectorAll("table")) {
  makeSortable(table);
  addFilter(table);
}

// A link to a table that is folded away opens it.
addEventListener("hashchange", () => {
  const table = document.querySelector("details:target");
  if (table) table.open = true;
});
