// Keeps the saved options in this browser, and the tab's last good link. See browser_storage.py.
export default function ({ data, setStateValue }) {
  const written = (window.rdmWritten ??= new Set());
  const report = (what) => setStateValue("report", { ...what, key: data.key, nonce: Math.random() });
  const look = () => {
    const text = localStorage.getItem(data.key) ?? "";
    if (text !== data.text) report({ text });
  };
  try {
    if (data.link === null) {
      return report({ link: sessionStorage.getItem("rdm/link") ?? "" });
    }
    sessionStorage.setItem("rdm/link", data.link);
    window.rdmKeepLink = (query) => sessionStorage.setItem("rdm/link", query.get("s"));
    if (data.change && !written.has(data.change)) {
      // If another tab has written meanwhile, the server merges that first, and sends again.
      if ((localStorage.getItem(data.key) ?? "") === data.base) localStorage.setItem(data.key, data.text);
      written.add(data.change);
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
