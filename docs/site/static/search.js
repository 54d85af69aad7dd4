// Search the SECTIONS that sections.py wrote. Unlike Sphinx's search, this one keeps numbers.
const SHORT = { figure: "fig", equation: "eq", corollarie: "corollary", delta: "δ", epsilon: "ε" };
const NUMBERED = /^(fig|eq|theorem|corollary|definition|example|insight|remark|method|algorithm|notebook|step|claim|exercise)$/;
const FILLERS = new Set(["a", "an", "and", "for", "in", "is", "of", "the", "to"]);
const isNumber = (word) => /^\d/.test(word);

// The words and numbers of a text, each with its place, in lower case and without endings.
function words(text) {
  return [...text.matchAll(/\p{L}+|\p{N}+(?:[.,]\d+)*/gu)].map((match) => {
    const word = match[0].normalize("NFKC").toLowerCase().replace(/^0(?=\d)/, "");
    const single = word.replace(/(?<=..[^s]|eq)s$/, "");
    const stem = SHORT[single] ?? single.replace(/(?<=.{4})(ing|ed)$/, "");
    return { stem, start: match.index, end: match.index + match[0].length };
  });
}

// A text with its formulas as they read.
function readable(text) {
  const box = document.createElement("span");
  return text.replace(/\\\((.*?)\\\)/g, (_, latex) => {
    box.innerHTML = katex.renderToString(latex, { output: "html", throwOnError: false });
    return box.textContent.replaceAll("\u200b", "").replaceAll("^", "\u0302");
  });
}

// The runs of words that a hit must hold. "Theorem 3" is one run, and so is "δ₁".
function terms(query) {
  const runs = [];
  for (const { stem } of words(query)) {
    const before = runs.at(-1)?.at(-1) ?? "";
    if (isNumber(stem) && (NUMBERED.test(before) || before === "δ")) runs.at(-1).push(stem);
    else if (!FILLERS.has(stem)) runs.push([stem]);
  }
  return runs;
}

// Where a run stands among some words. A word of four letters or more may be cut short.
function places(run, among) {
  const fits = (asked, word) =>
    word?.stem === asked || (asked.length > 3 && !isNumber(asked) && word?.stem.startsWith(asked));
  return among.flatMap((word, n) =>
    run.every((asked, k) => fits(asked, among[n + k]))
      ? [{ n, start: word.start, end: among[n + run.length - 1].end }]
      : [],
  );
}

// A section counts most if its heading begins with the query, and more if it opens its page.
function hit(section, runs) {
  const [title, text] = [readable(section.title), readable(section.text)];
  const opensPage = section.title === section.page;
  const heading = words(title.replace(/^\d+\. /, ""));
  const number = opensPage ? words(title.replace(/^(\d+)\..*|.*/, "notebook $1")) : [];
  const prose = words(text);
  let score = 0;
  for (const run of runs) {
    const named = run.length > 1 || isNumber(run[0]) ? places(run, number) : [];
    const [above, within] = [[...named, ...places(run, heading)], places(run, prose)];
    if (!above.length && !within.length) return null;
    if (above.length) score += (above[0].n === 0 ? 30 : 10) + 5 * opensPage;
    if (heading.at(-1)?.stem === run.at(-1) && /^drbf\.\w+$/.test(title)) score += 30;
    if (run[0] === "eq" && text.includes(`[eq. (${run[1]})]`)) score += 40; // it is displayed here
    score += Math.log(1 + within.length);
  }
  const [whole] = places(runs.flat(), prose);
  const quoted = whole ?? runs.flatMap((run) => places(run, prose))[0] ?? { start: 0, end: 0 };
  score += 4 * Boolean(whole) + 3 * section.address.startsWith("notebooks/");
  return { ...section, title, text, opensPage, quoted, score };
}

function item({ address, page, title, text, opensPage, quoted: { start, end } }) {
  const [entry, link, quote, mark] = ["li", "a", "p", "mark"].map((tag) => document.createElement(tag));
  Object.assign(link, { href: address, textContent: opensPage ? title : `${title} · ${page}` });
  mark.textContent = text.slice(start, end);
  const before = start > 100 ? "…" + text.slice(start - 100, start).replace(/^\S*/, "") : text.slice(0, start);
  quote.append(before, mark, text.slice(end, end + 160).replace(/\s\S*$/, " …"));
  entry.append(link, quote);
  return entry;
}

const query = new URLSearchParams(location.search).get("q") ?? "";
const runs = terms(query);
const hits = runs.length ? SECTIONS.map((section) => hit(section, runs)).filter(Boolean) : [];
document.querySelector("#results").append(...hits.sort((a, b) => b.score - a.score).map(item));
document.querySelector("#found").textContent = `Sections that hold “${query}”: ${hits.length}.`;
document.querySelector("input[name=q]").value = query;
