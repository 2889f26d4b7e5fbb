// Asks the server whenever something changes, one question at a time, so that the latest answer is the one shown.

import { Inputs } from "/inputs.js";
import { byId, charts, element, notes, redraw, table, tree } from "/results.js";

const POLL_MILLISECONDS = 700;
const SETTLE_MILLISECONDS = 350;
const changes = new Map();
const inputs = new Inputs(changes, update, remark);
const page = { version: null, stem: "study", busy: false, turn: 0, settling: null, analysis: 0 };

async function post(question, more = {}) {
  const body = JSON.stringify({ changes: Object.fromEntries(changes), ...more });
  const response = await fetch(`/api/${question}`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type")?.includes("json");
  throw new Error(isJson ? (await response.json()).problems.join("\n\n") : await response.text());
}

const ask = async (question, more) => (await post(question, more)).json();

function complain(lead, text = "") {
  byId("problems").hidden = !lead;
  if (byId("problems-lead").textContent !== lead) byId("problems-lead").textContent = lead;
  if (byId("problems-text").textContent !== text) byId("problems-text").textContent = text;
}

async function explain(name, alternative) {
  const found = await ask("explain", { name, alternative }).catch((error) => ({ finding: error.message, tree: [] }));
  byId("explanation-title").textContent = found.finding;
  byId("tree").replaceChildren(...tree(found.tree));
  byId("explanation").showModal();
}

function show(result) {
  const refused = Object.keys(result.faults).length;
  const against = changes.size > refused ? `With the file's own values: ${result.stated_finding}` : "";
  byId("finding").textContent = result.finding.replaceAll(" %", "\u00a0%");
  byId("stated").textContent = `${refused ? "A value that was refused is left out. " : ""}${against}`;
  byId("verdict").classList.toggle("overturned", result.overturned);
  byId("ranking").replaceChildren(table(result.ranking, explain));
  byId("tables").replaceChildren(...result.tables.map((each) => table(each, explain)));
  byId("notes").replaceChildren(...notes(result.notes));
  inputs.blame(result.faults);
  charts(byId("charts"), result.charts);
}

async function settle() {
  const [turn, listed] = [page.turn, inputs.listed];
  const switches = await ask("switches", { names: listed.slice(0, 500) }).catch(() => ({}));
  if (turn === page.turn && listed === inputs.listed) inputs.mark(switches);
}

// Switch values are found only for the listed inputs, so a search needs them anew.
function remark() {
  inputs.outdate();
  clearTimeout(page.settling);
  page.settling = setTimeout(settle, SETTLE_MILLISECONDS);
}

async function update() {
  page.turn += 1;
  byId("reset-all").disabled = !changes.size;
  inputs.outdate();
  clearTimeout(page.settling);
  if (byId("analysis").childElementCount) {
    byId("analysis").classList.add("outdated");
    byId("analysis-status").textContent = "The values have changed since this was run.";
  }
  if (page.busy) return;
  page.busy = true;
  try {
    for (let answered = 0; answered !== page.turn; ) {
      answered = page.turn;
      show(await ask("update"));
    }
    remark();
  } catch (error) {
    byId("stated").textContent = `These figures do not include the latest change. ${error.message}`;
  } finally {
    page.busy = false;
  }
}

async function analyse(kind) {
  const [turn, run] = [page.turn, ++page.analysis];
  const caveat = changes.size ? " A value changed on this page has lost any range that the file gave it." : "";
  byId("analysis-status").textContent = "Running…";
  try {
    const found = await ask(kind);
    if (run !== page.analysis) return;
    const drawn = element("div", { className: "charts" });
    // The server's template has escaped these tables.
    const tables = element("div", { innerHTML: found.tables });
    const list = element("ul", { className: "note" }, ...notes(found.notes));
    const lead = element("p", {}, element("strong", {}, found.finding), caveat);
    byId("analysis").replaceChildren(lead, drawn, tables, list);
    byId("analysis").classList.toggle("outdated", turn !== page.turn);
    byId("analysis-status").textContent = turn === page.turn ? "" : "The values have changed since this was run.";
    charts(drawn, found.charts);
  } catch (error) {
    byId("analysis-status").textContent = error.message;
  }
}

async function download(form) {
  byId("download-status").textContent = "Preparing…";
  try {
    const href = URL.createObjectURL(await (await post("download", { form })).blob());
    element("a", { href, download: `${page.stem}-what-if.${form}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    byId("download-status").textContent = form === "toml" ? "Keep it in the folder of the original, which it extends." : "";
  } catch (error) {
    byId("download-status").textContent = error.message;
  }
}

async function watch() {
  try {
    const state = await ask("state");
    complain(state.problems.length ? "The case has errors. The page shows its last good version." : "", state.problems.join("\n\n"));
    if (state.version !== page.version) {
      Object.assign(page, { version: state.version, stem: state.stem });
      document.title = byId("title").textContent = state.title;
      if (!changes.size) update();
      inputs.load(await ask("inputs"));
      update();
    }
  } catch (error) {
    page.version = null;
    complain("The server does not answer. Start it again with lcc serve.", error.message);
  }
  setTimeout(watch, POLL_MILLISECONDS);
}

document.querySelectorAll("[data-analysis]").forEach((each) => each.addEventListener("click", () => analyse(each.dataset.analysis)));
document.querySelectorAll("[data-download]").forEach((each) => each.addEventListener("click", () => download(each.dataset.download)));
byId("close").addEventListener("click", () => byId("explanation").close());
addEventListener("resize", () => document.querySelectorAll(".charts").forEach(redraw));
watch();
