// Keeps a visitor's runs of management strategies in this browser. See limits/kept_runs.py.
// Each run has a key of its own, so that two tabs never write over each other's.
export default function ({ data, setStateValue }) {
  const written = (window.rdmRunsWritten ??= new Set());
  const { prefix, made_here, known, removed } = data;
  const found = {};
  let failed = false;
  try {
    removed.forEach((key) => localStorage.removeItem(key));
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith(prefix) && !known.includes(key)) found[key] = localStorage.getItem(key);
    }
    for (const [key, text] of Object.entries(made_here)) {
      if (!written.has(key)) localStorage.setItem(key, text);
      written.add(key);
    }
  } catch {
    failed = !data.failed && Object.keys(made_here).length > 0;
  }
  if (failed || Object.keys(found).length) setStateValue("report", { found, failed });
}
