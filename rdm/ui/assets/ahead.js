// Shows a slider's figures before the server has answered. They come from explore/ahead.py.

class Ahead {
  constructor() {
    this.table = this.shown = null;
    this.undo = new Map(); // for each element that was changed, how to put it back
    // The server's answers to earlier slider values keep arriving, and must not show.
    this.watcher = new MutationObserver(() => this.paint());
  }

  /** The server sends a table's figures only until it hears that we have them. */
  receive(table) {
    const figures = table?.by_slider_value ?? (table?.id === this.table?.id ? this.table?.by_slider_value : null);
    this.table = figures ? { ...table, by_slider_value: figures } : null;
  }

  covers(control, scope) {
    return this.table?.control === control && this.table.scope === scope;
  }

  /** Show the figures for the last of these moves, if they are all of the slider that we know. */
  show(moves) {
    const last = moves.at(-1);
    const isKnown = last && moves.every((move) => this.covers(move.control, move.scope));
    this.shown = (isKnown && this.table.by_slider_value[last.value]) || null;
    document.body.toggleAttribute("data-ahead", Boolean(this.shown));
    if (this.shown) {
      this.watcher.observe(document.body, { childList: true, subtree: true });
      return this.paint();
    }
    this.watcher.disconnect();
    this.undo.forEach((putBack) => putBack());
    this.undo.clear();
  }

  paint() {
    const { figures, bars } = this.shown;
    const set = (target, name, value) => {
      const old = target[name];
      if (old === value) return;
      if (!this.undo.has(target)) this.undo.set(target, () => (target[name] = old));
      target[name] = value;
    };
    for (const each of document.querySelectorAll("[data-figure]")) {
      if (each.dataset.figure in figures) set(each.firstChild, "data", figures[each.dataset.figure]);
    }
    for (const each of document.querySelectorAll("[data-bar]")) {
      if (each.dataset.bar in bars) set(each.style, "cssText", bars[each.dataset.bar]);
    }
  }
}
