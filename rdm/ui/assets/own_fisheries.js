// Keeps a visitor's own fisheries in this browser. See session/own_fisheries.py.

const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** Each change or reading, as one transaction. A full disk shows only when that ends. */
async function withStore(work) {
  const opening = indexedDB.open("rdm", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("fisheries", { keyPath: "name" });
  const database = await answer(opening);
  const transaction = database.transaction("fisheries", "readwrite");
  const request = work(transaction.objectStore("fisheries"));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  database.close();
  return request.result;
}

/** What is reported stays in Streamlit's state until the server has taken it, so it cannot be lost. */
async function exchange({ visit, is_waiting, has_them, change }, report) {
  const done = (window.rdmOwnDone ??= new Set());
  const isNew = (id) => !done.has(id) && done.add(id);
  if (isNew(visit)) {
    const kept = await withStore((store) => store.getAll()).catch(() => []);
    if (kept.length || is_waiting) report({ kept });
  } else if (has_them && isNew(`taken ${visit}`)) {
    report({});
  }
  if (change && isNew(change.id)) {
    const { name, zip, replaces } = change;
    // Unlike put, add fails if another tab has stored a fishery of this name.
    const keep = (store) => store[replaces ? "put" : "add"]({ name, zip, time: Date.now() });
    const write = (store) => (zip ? keep(store) : store.delete(name));
    const failed = await withStore(write).then(() => false, () => true);
    report({ changed: change.id, failed });
  }
}

export default function ({ data, setStateValue }) {
  exchange(data, (report) => setStateValue("report", report));
}
