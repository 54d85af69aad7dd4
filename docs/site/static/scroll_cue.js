// A phone shows no scroll bar, so mark each table or formula that is wider than its box.
addEventListener("load", () => {
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries)
      requestAnimationFrame(() =>
        target.classList.toggle("scrolls", target.scrollWidth > target.clientWidth + 4),
      );
  });
  for (const box of document.querySelectorAll("div.math, .output.text_html, .table-wrapper"))
    observer.observe(box);
});
