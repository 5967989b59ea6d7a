// Keeps each fishery's saved options and last link in this browser. See browser_storage.py.
export default function ({ data, setStateValue }) {
  const written = (window.rdmWritten ??= new Map()); // by the id of a change or of a workspace
  const read = (key) => localStorage.getItem(key) ?? "";
  const report = (what) => setStateValue("report", { ...what, key: data.key, nonce: Math.random() });
  const earlier = {};
  const look = () => {
    const text = read(data.key);
    const has_last_years = Boolean(data.last_years) && read(data.last_years).includes('"rules"');
    if (text !== data.text || Object.keys(earlier).length || has_last_years) {
      report({ text, earlier, has_last_years });
    }
  };
  try {
    if (data.link === null) {
      return report({ link: sessionStorage.getItem("rdm/link") ?? "" });
    }
    sessionStorage.setItem("rdm/link", data.link);
    window.rdmKeepLink = (query) => sessionStorage.setItem("rdm/link", query.get("s"));
    for (const { id, key, link, has_earlier } of data.links) {
      // A link from an earlier visit goes to the server before it is overwritten.
      if (!has_earlier && !written.has(id) && read(key) && read(key) !== link) earlier[id] = read(key);
      else if (written.get(id) !== link) {
        localStorage.setItem(key, link);
        written.set(id, link);
      }
    }
    if (data.change && !written.has(data.change)) {
      // If another tab has written meanwhile, the server merges that first, and sends again.
      if (read(data.key) === data.base) localStorage.setItem(data.key, data.text);
      written.set(data.change, "");
    }
    look();
  } catch {
    return data.failed ? undefined : report({ failed: true });
  }
  // Another tab may save an option too. Only the newest listener knows the current text.
  window.removeEventListener("storage", window.rdmLook);
  window.rdmLook = (event) => event.key === data.key && look();
  window.addEventListener("storage", window.rdmLook);
}
