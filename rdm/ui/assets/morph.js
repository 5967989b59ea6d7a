// Puts new HTML in place of old. It goes in front of live_html.js and of room.js.

/** Make `old` like `fresh` in place, so that focus, typing and a drag go on undisturbed. */
function morph(old, fresh, isBusy) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  if (isBusy(old, fresh)) return;
  const chosen = fresh.matches("select[data-move], [type=range]") ? fresh.value : null;
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  morphChildren(old, fresh, isBusy);
  if (chosen !== null && old.value !== chosen) old.value = chosen;
}

function morphChildren(old, fresh, isBusy) {
  const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
  had.slice(wanted.length).forEach((node) => node.remove());
  wanted.forEach((node, at) => (had[at] ? morph(had[at], node, isBusy) : old.append(node)));
}
