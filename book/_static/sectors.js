// Search and sorting for the table that cces.book.sector_table writes.
// Without this script the whole table is still there. Names are only ever handled as text.
"use strict";

(() => {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const isNumber = (cell) => cell.classList.contains("number");
  const plain = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

  function addSearch(frame, rows) {
    const input = make("input", { type: "search", autocomplete: "off", spellcheck: false });
    const label = make("label", { textContent: "Find a sector by name, code or warning" });
    const status = make("p");
    status.setAttribute("role", "status");
    label.append(input);
    frame.before(label, status);

    const texts = rows.map((row) =>
      plain([...row.cells].filter((cell) => !isNumber(cell)).map((c) => c.textContent).join(" ")),
    );
    function filter() {
      const words = plain(input.value).split(/\s+/);
      rows.forEach((row, k) => (row.hidden = !words.every((word) => texts[k].includes(word))));
      const shown = rows.filter((row) => !row.hidden).length;
      status.textContent = shown
        ? `Showing ${shown} of ${rows.length} sectors.`
        : "No sector matches. Try a shorter or a more general word.";
      frame.scrollTop = 0;
    }
    input.addEventListener("input", filter);
    filter();
  }

  function addSorting(frame, rows) {
    const headings = [...frame.querySelectorAll("thead th")];
    const collator = new Intl.Collator("en", { numeric: true });
    const number = (text) => Number(text.replaceAll(",", ""));
    headings.forEach((heading, column) => {
      const compare = isNumber(heading) ? (a, b) => number(a) - number(b) : collator.compare;
      const text = (row) => row.cells[column].textContent;
      const button = make("button", { type: "button", textContent: heading.textContent });
      heading.replaceChildren(button);
      button.addEventListener("click", () => {
        // The first press puts the largest number on top, or the first word of the alphabet.
        const before = heading.getAttribute("aria-sort");
        const ascending = before ? before === "descending" : !isNumber(heading);
        headings.forEach((other) => other.removeAttribute("aria-sort"));
        heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
        const emptyLast = (a, b) => !text(a) - !text(b);
        const order = (a, b) => emptyLast(a, b) || (ascending ? 1 : -1) * compare(text(a), text(b));
        frame.querySelector("tbody").append(...[...rows].sort(order));
        frame.scrollTop = 0;
      });
    });
  }

  for (const frame of document.querySelectorAll(".cces-sectors .cces-table")) {
    const rows = [...frame.querySelectorAll("tbody tr")];
    frame.tabIndex = 0;
    frame.setAttribute("role", "region");
    frame.setAttribute("aria-label", "All sectors");
    // Here the arrow keys scroll the table; elsewhere the theme may use them to turn the page.
    frame.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
    addSearch(frame, rows);
    addSorting(frame, rows);
  }
})();
