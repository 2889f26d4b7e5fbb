// Draws what the server sends. Users' words go in only as text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function figure(cell, explain) {
  if (!cell?.name) return element("td", { className: "figure" }, cell?.text ?? "-");
  const button = element("button", { type: "button", className: cell.text.startsWith("MISSED") ? "explain missed" : "explain" }, cell.text);
  Object.assign(button.dataset, { name: cell.name, alternative: cell.alternative });
  button.addEventListener("click", () => explain(cell.name, cell.alternative));
  return element("td", { className: "figure" }, button, ...(cell.change ? [element("small", {}, cell.change)] : []));
}

export function table(view, explain) {
  const headers = view.columns.map((text, index) => element("th", { scope: "col", className: index ? "figure" : "" }, text));
  const rows = view.rows.map((row) => {
    const name = element("th", { scope: "row", className: `depth-${Math.min(row.depth, 6)}` }, row.name);
    return element("tr", {}, name, ...row.cells.map((cell) => figure(cell, explain)));
  });
  const grid = element("table", {}, element("thead", {}, element("tr", {}, ...headers)), element("tbody", {}, ...rows));
  return element("div", {}, element("h3", {}, view.title), element("div", { className: "scroll" }, grid));
}

export const notes = (lines) => lines.map((line) => element("li", {}, line));

export const tree = (branches) =>
  branches.map(({ depth, text, notes: under }) => {
    const line = element("p", {}, text, ...under.flatMap((note) => [element("br"), element("span", { className: "note" }, note)]));
    line.style.marginLeft = `${Math.min(depth, 14)}em`;
    return line;
  });

// Charts are slower than figures, so each place draws only the latest that it was given.
const drawing = new WeakMap();

export async function charts(place, specifications) {
  const state = drawing.get(place) ?? { views: [], busy: false };
  drawing.set(place, Object.assign(state, { wanted: specifications, shown: specifications }));
  if (state.busy) return;
  state.busy = true;
  try {
    while (state.wanted) {
      const current = state.wanted;
      state.wanted = null;
      const columns = Math.max(1, Math.floor(place.clientWidth / 400));
      const width = Math.min(640, Math.floor(place.clientWidth / columns) - 16);
      const holders = current.map(() => element("div"));
      const options = { actions: false, renderer: "svg", ast: true, tooltip: false };
      const drawn = await Promise.all(current.map((each, index) => window.vegaEmbed(holders[index], { ...each, width }, options)));
      place.replaceChildren(...holders);
      state.views.forEach((each) => each.finalize());
      state.views = drawn;
      await new Promise((resume) => setTimeout(resume));
    }
  } finally {
    state.busy = false;
  }
}

export function redraw(place) {
  if (drawing.has(place)) charts(place, drawing.get(place).shown);
}
