// Shows HTML from the server, and reports moves of its controls. See widgets/live_html.py.
//
// A control has `data-move`, its name. A button or a row sends its `data-value`, a list its choice,
// a form its fields, and a slider the label of its value.

const POINTING_MS = 40; // so that passing over a slider asks for nothing
const RESEND_MS = 3000; // Streamlit drops a report if another arrives while it is reading this one

class LiveHtml {
  constructor(parent) {
    this.root = parent.appendChild(document.createElement("div"));
    this.client = Math.random().toString(36).slice(2);
    this.waiting = []; // moves that the server has not yet made
    this.moves = this.gestures = this.sent = 0;
    this.held = null; // the slider under a finger or the mouse
    const on = (kind, handle) => this.root.addEventListener(kind, handle.bind(this));
    this.ahead = new Ahead();
    on("pointerover", this.pointed);
    on("focusin", this.pointed);
    on("pointerdown", this.pressed);
    on("keydown", (event) => event.repeat || this.gestures++);
    on("input", this.changed);
    on("click", this.clicked);
    on("submit", this.submitted);
  }

  update(data, send) {
    if (data.workspace !== this.data?.workspace) this.waiting = [];
    [this.data, this.send] = [data, send];
    const made = data.client === this.client ? data.made : 0;
    this.waiting = this.waiting.filter((move) => move.number > made);
    if (made >= this.sent) this.flush();
    this.ahead.receive(data.ahead);
    this.draw();
    this.showAhead();
  }

  showAhead() {
    const moves = this.waiting.filter((move) => move.control !== "activate");
    if (moves.length || this.ahead.shown) this.ahead.show(moves);
  }

  /** Ask for a slider's figures while the hand is still on its way. */
  pointed({ target }) {
    clearTimeout(this.pointing);
    const slider = target.closest(".sliders .rail")?.closest(".slider");
    if (!slider || this.held || this.ahead.covers(slider.dataset.name, slider.dataset.scope)) return;
    const ask = () => this.waiting.length || this.add(slider, "activate", slider.dataset.name);
    this.pointing = setTimeout(ask, POINTING_MS);
  }

  draw() {
    const fresh = document.createElement("template");
    fresh.innerHTML = this.data.html; // from our own templates, which escape all text
    const isBusy = (old, next) =>
      old.matches(".slider") &&
      old.dataset.scope === next.dataset.scope &&
      (old.contains(this.held) || this.waiting.some((move) => move.control === old.dataset.name));
    morphChildren(this.root, fresh.content, isBusy);
  }

  add(control, name, value, fields = {}) {
    const scope = control.closest("[data-scope]")?.dataset.scope ?? "";
    const move = { number: ++this.moves, gesture: this.gestures, scope, value, fields };
    const isReplaced = (each) => each.gesture === move.gesture && each.control === name;
    if (control.type === "range") this.waiting = this.waiting.filter((each) => !isReplaced(each));
    this.waiting.push({ ...move, control: name });
    // A drag sends its next value only once the last is answered, so that the numbers keep coming.
    const isAnswered = !this.sent || (this.data.client === this.client && this.data.made >= this.sent);
    this.showAhead();
    if (!this.held || isAnswered) this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    if (!this.waiting.length || !this.root.isConnected) return;
    this.sent = this.waiting.at(-1).number;
    const { workspace } = this.data;
    this.send({ workspace, client: this.client, moves: this.waiting, nonce: Math.random() });
    this.timer = setTimeout(() => this.flush(), RESEND_MS);
  }

  pressed(event) {
    this.gestures++;
    if (event.target.type !== "range") return;
    this.held = event.target;
    const ended = new AbortController();
    const release = () => {
      ended.abort();
      this.held = null;
      if (this.waiting.at(-1)?.number > this.sent) this.flush();
      this.draw();
    };
    for (const kind of ["pointerup", "pointercancel"]) {
      window.addEventListener(kind, release, { signal: ended.signal });
    }
  }

  changed({ target }) {
    if (target.type === "range") {
      const label = target.dataset.labels.split("|")[target.valueAsNumber];
      target.setAttribute("aria-valuetext", label);
      target.closest(".slider").querySelector("output").textContent = label;
      this.add(target, target.dataset.move, label, { figures_id: this.ahead.table?.id ?? "" });
    } else if (target.matches("select[data-move]")) {
      this.add(target, target.dataset.move, target.value);
    }
  }

  clicked(event) {
    const stepper = event.target.closest("[data-step]");
    const control = event.target.closest("[data-move][data-value]");
    if (stepper) {
      const slider = stepper.closest(".slider").querySelector("[type=range]");
      this.gestures++;
      slider.stepUp(Number(stepper.dataset.step));
      this.changed({ target: slider });
    } else if (control && control.getAttribute("aria-disabled") !== "true") {
      const adds = event.shiftKey || event.ctrlKey || event.metaKey;
      this.add(control, control.dataset.move, control.dataset.value, adds ? { adds: "yes" } : {});
      if (control.closest("table")) this.goToSliders(event.detail === 0);
    }
  }

  /** By keyboard they are many presses away, and on a phone they are under the table. */
  goToSliders(byKeyboard) {
    const panel = this.root.querySelector(".panel");
    if (byKeyboard) panel.focus({ preventScroll: true });
    if (panel.getBoundingClientRect().left < innerWidth / 4) panel.scrollIntoView({ behavior: "smooth" });
  }

  submitted(event) {
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(event.target));
    this.add(event.target, event.target.dataset.move, event.submitter?.value ?? "", fields);
  }
}

if (!window.rdmUndoKeys) {
  window.rdmUndoKeys = true;
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    const isTyping = event.target.matches?.("textarea, canvas, input:not([type=range])");
    if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
    const move = key === "y" || event.shiftKey ? "redo" : "undo";
    document.querySelector(`[data-move=${move}]`)?.click();
    event.preventDefault();
  });
}

export default function ({ data, parentElement, setStateValue }) {
  parentElement.rdmLive ??= new LiveHtml(parentElement);
  parentElement.rdmLive.update(data, (report) => setStateValue("report", report));
  return () => setTimeout(() => parentElement.isConnected || parentElement.rdmLive.ahead.show([]));
}
