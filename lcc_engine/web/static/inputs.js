// The list of inputs: a slider and a field for each, with its switch values marked.

import { byId, element } from "/results.js";

const MOST_LISTED = 60;
const short = (value) => String(Number(value.toPrecision(10)));

class Control {
  constructor(input, index, changes, changed) {
    Object.assign(this, { input, changes, changed });
    const { title, label, unit, range } = input;
    this.field = element("input", { id: `input-${index}`, type: "text", autocomplete: "off", spellcheck: false, maxLength: 200 });
    this.field.setAttribute("aria-describedby", `fault-${index} hint-${index}`);
    this.slider = element("input", { type: "range", ...range, ariaLabel: `${title}, slider` });
    this.marks = element("div", { className: "switches" });
    this.hint = element("span", { id: `hint-${index}` });
    this.fault = element("p", { id: `fault-${index}`, className: "fault", role: "alert" });
    this.reset = element("button", { type: "button", className: "reset" }, `Reset to ${short(input.value)}`);
    const name = element("label", { htmlFor: this.field.id }, title.replace(/([._])/g, "$1\u200b"));
    const line = element("div", { className: "line" }, name, this.field, element("span", { className: "unit" }, unit));
    const notes = element("p", { className: "note" }, label ? `${label}. ` : "", this.hint, " ", this.reset);
    this.row = element("li", {}, line, this.slider, this.marks, notes, this.fault);
    this.row.dataset.name = input.name;
    this.slider.addEventListener("input", () => this.set(short(this.slider.valueAsNumber)));
    this.field.addEventListener("input", () => this.set(this.field.value, true));
    this.field.addEventListener("change", () => this.show());
    this.reset.addEventListener("click", () => {
      this.set("");
      this.field.focus();
    });
    this.show();
    this.mark(input.switches);
  }

  set(text, typing = false) {
    // The latest change goes last, so that it is the one blamed for a fault that names none.
    this.changes.delete(this.input.name);
    if (text.trim() && Number(text) !== this.input.value) this.changes.set(this.input.name, text);
    this.show(typing);
    this.changed();
  }

  show(typing = false) {
    const isChanged = this.changes.has(this.input.name);
    const text = this.changes.get(this.input.name) ?? short(this.input.value);
    if (!typing) this.field.value = text;
    if (Number.isFinite(Number(text))) this.slider.value = text;
    this.slider.ariaValueText = `${text} ${this.input.unit}`;
    this.row.classList.toggle("changed", isChanged);
    this.reset.hidden = !isChanged;
  }

  mark(switches) {
    const { min, max } = this.input.range;
    const inside = switches.filter(({ value }) => value >= min && value <= max);
    this.marks.replaceChildren(
      ...inside.map(({ value, preferred }) => {
        const mark = element("span", { className: preferred ? "" : "limit" });
        mark.style.left = `${(100 * (value - min)) / (max - min)}%`;
        return mark;
      }),
    );
    const words = switches.map(({ text, side, preferred }) => `${preferred ? `▲ ${preferred} wins` : "△ None qualifies"} ${side} ${text}.`);
    this.hint.textContent = words.slice(0, 2).join(" ");
  }

  blame(message = "") {
    if (this.fault.textContent !== message) this.fault.textContent = message;
    this.field.ariaInvalid = message ? "true" : "false";
  }
}

export class Inputs {
  constructor(changes, changed, searched) {
    Object.assign(this, { changes, changed, all: [], controls: new Map(), listed: [] });
    byId("search").addEventListener("input", () => {
      this.list();
      searched();
    });
    byId("reset-all").addEventListener("click", () => {
      changes.clear();
      this.controls.forEach((each) => each.show());
      changed();
    });
  }

  load(inputs) {
    const focused = document.activeElement.closest("#inputs li")?.dataset.name;
    const names = new Set(inputs.map((each) => each.name));
    [...this.changes.keys()].filter((name) => !names.has(name)).forEach((name) => this.changes.delete(name));
    this.all = inputs;
    this.controls.clear();
    this.list();
    this.controls.get(focused)?.field.focus();
  }

  list() {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const matches = (each) => words.every((word) => `${each.name} ${each.title} ${each.label}`.toLowerCase().includes(word));
    const found = this.all.filter(matches);
    const shown = found.filter((each, index) => index < MOST_LISTED || this.changes.has(each.name));
    for (const each of shown.filter(({ name }) => !this.controls.has(name))) {
      this.controls.set(each.name, new Control(each, this.controls.size, this.changes, this.changed));
    }
    this.listed = shown.map((each) => each.name);
    byId("inputs").replaceChildren(...this.listed.map((name) => this.controls.get(name).row));
    const hidden = found.length - shown.length;
    byId("more").textContent = !found.length ? "No input matches." : hidden ? `Search to reach ${hidden} more.` : "";
  }

  blame(faults) {
    const messages = new Map(Object.entries(faults));
    this.controls.forEach((each, name) => each.blame(messages.get(name)));
  }

  // Marks that belong to other values are dimmed until the new ones arrive.
  outdate() {
    byId("inputs").classList.add("outdated");
  }

  mark(switches) {
    const found = new Map(Object.entries(switches));
    this.controls.forEach((each, name) => each.mark(found.get(name) ?? []));
    byId("inputs").classList.remove("outdated");
  }
}
