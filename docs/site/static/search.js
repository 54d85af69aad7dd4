// Two changes to Sphinx's search, which only the search page loads.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Scorer === "undefined") return;

  // Sphinx drops a query's numbers. Put first the titles that hold "Fig. 4" or "26" as a phrase.
  const phrase = (text) => ` ${(text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join(" ")} `;
  const query = phrase(new URLSearchParams(location.search).get("q") ?? "");
  Scorer.score = ([page, title, anchor, , score]) => {
    const full = page.startsWith("notebooks/") ? `notebook ${title}` : title;
    const afterNumber = phrase(title.replace(/^\d+\. /, ""));
    const [begins, holds] = [afterNumber.startsWith(query), phrase(full).includes(query)];
    return score + (anchor ? 0 : 100 * (begins + holds));
  };

  // Quote the prose in a result, with its formulas as they read, and none of the code.
  const wholeText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const part of page.querySelectorAll(".cell, .downloads, div.math")) part.remove();
    for (const formula of page.querySelectorAll("span.math")) {
      const latex = formula.textContent.replace(/^\\\(|\\\)$/g, "");
      formula.innerHTML = katex.renderToString(latex, { output: "html", throwOnError: false });
    }
    return wholeText(page.documentElement.outerHTML, anchor);
  };
});
