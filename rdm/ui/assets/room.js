// A meeting's phone, or its projector: it shows what the server sends. See room/connection.py.

const SILENCE_MS = 15000; // the server speaks every few seconds, so after this the line is dead
const view = document.documentElement.className;
const code = new URLSearchParams(location.search).get("code");
const [main, status, codeForm] = ["main", "#status", "#code"].map((each) => document.querySelector(each));

let socket, watchdog;
let waiting = []; // moves that the server has not yet stored: they are sent again on rejoining
let moves = 0;
let lastPoll; // the number of the last poll that was brought into view

/** A secret that this browser makes up once. It is the device that has one vote. */
function device() {
  const bytes = crypto.getRandomValues(new Uint8Array(18));
  const made = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  if (!localStorage.getItem("rdm/device")) localStorage.setItem("rdm/device", made);
  return localStorage.getItem("rdm/device");
}

function askForCode(problem) {
  main.replaceChildren();
  status.textContent = "";
  codeForm.hidden = false;
  codeForm.querySelector(".problem").textContent = problem;
}

function save({ name, text }) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text]));
  link.download = name;
  link.click();
}

/** For the back of a hall: the largest type at which nothing runs off the projector. */
function fitToScreen() {
  if (view !== "screen") return;
  const page = document.documentElement;
  for (let size = innerWidth / 42; size > 12; size *= 0.97) {
    page.style.fontSize = `${size}px`;
    if (page.scrollWidth <= page.clientWidth && page.scrollHeight <= page.clientHeight) return;
  }
}

/** A member who has scrolled down would otherwise miss a new poll. */
function showNewPoll() {
  const poll = main.querySelector(".ballot")?.dataset.poll;
  if (poll && poll !== lastPoll) scrollTo(0, 0);
  lastPoll = poll;
}

function offerDraft() {
  const link = main.querySelector("[data-draft]");
  const draft = localStorage.getItem("rdm/draft") ?? "";
  if (!link || new URLSearchParams(draft).get("meeting") !== link.dataset.draft) return;
  link.href = `./?${draft}`;
  link.hidden = false;
}

function hangUp() {
  clearTimeout(watchdog);
  socket.onclose = socket.onmessage = socket.onopen = null;
  socket.close();
}

function rejoin(delay) {
  hangUp();
  status.textContent = waiting.length ? "Not sent yet. Rejoining…" : "Out of touch. Rejoining…";
  watchdog = setTimeout(connect, delay);
}

function heard(message) {
  clearTimeout(watchdog);
  watchdog = setTimeout(() => rejoin(0), SILENCE_MS);
  if (message.refusal) {
    hangUp();
    return askForCode(message.refusal);
  }
  if (message.html) {
    const fresh = document.createElement("template");
    fresh.innerHTML = message.html; // from our own templates, which escape all text
    morphChildren(main, fresh.content, () => false);
    fitToScreen();
    showNewPoll();
    offerDraft();
  }
  if (message.file) save(message.file);
  waiting = waiting.filter((move) => move.number > message.made);
  status.textContent = waiting.length ? "Sending…" : "";
}

function connect() {
  const address = new URL("meeting-socket", location.href);
  address.protocol = address.protocol.replace("http", "ws");
  socket = new WebSocket(address);
  watchdog = setTimeout(() => rejoin(0), 4 * SILENCE_MS); // a cold server may be compiling
  socket.onopen = () => {
    for (const each of [{ code, view, device: device() }, ...waiting]) socket.send(JSON.stringify(each));
  };
  socket.onmessage = (event) => heard(JSON.parse(event.data));
  socket.onclose = () => rejoin(500 + 1000 * Math.random()); // not the whole room at once
}

function send(control, value, fields) {
  const move = { control: control.dataset.move, value, fields, number: ++moves };
  waiting.push(move);
  const isOpen = socket.readyState === WebSocket.OPEN;
  status.textContent = isOpen ? "Sending…" : "Not sent yet. Rejoining…";
  if (isOpen) socket.send(JSON.stringify(move));
}

main.addEventListener("click", ({ target }) => {
  const control = target.closest("[data-move][data-value]");
  if (control) send(control, control.dataset.value, {});
});
main.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.target, "", Object.fromEntries(new FormData(event.target)));
});
window.addEventListener("resize", fitToScreen);
// A phone that has slept, or come back from another page, may hold a dead line.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && socket && codeForm.hidden) rejoin(0);
});

try {
  device();
  status.textContent = "Joining…";
  if (code) connect();
  else askForCode("");
} catch {
  status.textContent = "This browser will not let the page remember it. Allow site data, and reload.";
}
