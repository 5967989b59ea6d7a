// Keeps the chair's key in this browser, and tells the server of it. See session/meeting_role.py.
export default function ({ data, setStateValue }) {
  const done = (window.rdmKeysWritten ??= new Set());
  try {
    if (data.change && !done.has(data.change.id)) {
      done.add(data.change.id);
      // Leaving an old meeting must not wipe the key of one that another tab has started since.
      const isOurs = localStorage.getItem("rdm/chair-key") === data.change.old;
      if (data.change.new || isOurs) localStorage.setItem("rdm/chair-key", data.change.new);
    }
    const read = (name) => localStorage.getItem(name) ?? "";
    // A member who is drafting can go back to vote, and find their draft again.
    const keep = (draft) => {
      if (draft.has("from") && draft.get("s") !== draft.get("from")) localStorage.setItem("rdm/draft", draft);
    };
    keep(new URLSearchParams(data.draft ?? ""));
    window.rdmKeepDraft = data.draft ? keep : null;
    const held = data.draft
      ? { key: "", device: read("rdm/device") }
      : { key: read("rdm/chair-key"), device: "" };
    if (held.key !== data.held.key || held.device !== data.held.device) setStateValue("held", held);
  } catch {
    // With no storage, the chair needs the key file after a reload.
  }
}
