// The search box of `eo doc`. It writes only text into the page.

(() => {
  /** @typedef {[name: string, address: string, summary: string, isLibrary: boolean]} Row */
  const MOST_RESULTS = 100;
  const rows = /** @type {{ EO_DOC_INDEX?: Row[] }} */ (/** @type {unknown} */ (window)).EO_DOC_INDEX ?? [];
  const root = document.documentElement.dataset.root ?? "";
  const form = document.querySelector("form");
  const input = document.querySelector("input");
  const results = document.getElementById("results");
  const article = document.querySelector("article");
  if (!form || !input || !results || !article) {
    return;
  }

  /**
   * How well a row fits: 0 is best, and -1 is not at all.
   * @param {Row} row
   * @param {string} query
   */
  const rank = ([fullName, , summary], query) => {
    const name = fullName.toLowerCase();
    const last = name.slice(name.lastIndexOf(".") + 1);
    const all = `${name} ${summary.toLowerCase()}`;
    return [
      name === query,
      name.endsWith(`.${query}`),
      last.startsWith(query),
      name.includes(query),
      query.split(/\s+/).every((word) => all.includes(word)),
    ].indexOf(true);
  };

  /**
   * @param {string} tag
   * @param {(Node | string)[]} children
   */
  const element = (tag, ...children) => {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  };

  const search = () => {
    const query = input.value.trim().toLowerCase();
    results.hidden = !query;
    article.hidden = Boolean(query);
    const found = rows
      .map((row) => ({ row, rank: query ? rank(row, query) : -1 }))
      .filter((it) => it.rank >= 0)
      .sort((a, b) => a.rank - b.rank || Number(a.row[3]) - Number(b.row[3]) || a.row[0].length - b.row[0].length);
    const list = element("dl");
    list.className = "summaries";
    for (const { row } of found.slice(0, MOST_RESULTS)) {
      const link = element("a", element("code", row[0]));
      link.setAttribute("href", root + row[1]);
      list.append(element("dt", link), element("dd", row[2].replaceAll("`", "")));
    }
    const shown = found.length > MOST_RESULTS ? `, of which the first ${MOST_RESULTS} are shown` : "";
    const heading = element("h1", found.length ? `${found.length} found${shown}` : "Nothing is found");
    heading.setAttribute("aria-live", "polite");
    results.replaceChildren(heading, list);
  };

  const clear = () => {
    input.value = "";
    search();
  };

  input.addEventListener("input", search);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    results.querySelector("a")?.click();
  });
  // A link into this same page loads nothing, so the results must make way.
  document.addEventListener("click", (event) => {
    if (input.value && event.target instanceof Element && event.target.closest("a")?.pathname === location.pathname) {
      clear();
    }
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "/" && document.activeElement !== input) {
      event.preventDefault();
      input.focus();
    } else if (event.key === "Escape") {
      clear();
    }
  });
})();
