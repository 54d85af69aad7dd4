// A table of sentences that has too little room is stacked, so that no column is off the screen.
function stack(box) {
  const table = box.querySelector("table.docutils");
  if (!table?.tHead) return;
  const cells = [...table.querySelectorAll("td")];
  if (!cells.some((cell) => cell.textContent.length > 60)) return;
  for (const cell of cells) {
    const label = table.tHead.rows[0].cells[cell.cellIndex].textContent.trim();
    if (label && cell.textContent.trim()) cell.dataset.label = label;
  }
  table.classList.remove("stacked");
  const isCramped = box.clientWidth < 110 * table.tHead.rows[0].cells.length;
  table.classList.toggle("stacked", isCramped || box.scrollWidth > box.clientWidth + 4);
}

// A phone shows no scroll bar, so mark each table or formula that is still wider than its box.
addEventListener("load", () => {
  function fit(box) {
    stack(box);
    box.classList.toggle("scrolls", box.scrollWidth > box.clientWidth + 4);
  }
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) requestAnimationFrame(() => fit(target));
  });
  for (const box of document.querySelectorAll("div.math, .output.text_html, .table-wrapper")) {
    fit(box);
    observer.observe(box);
  }
});
