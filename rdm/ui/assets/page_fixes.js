// Mends three habits of Streamlit's page. It runs once, before storage.js.
if (!window.rdmPageFixes) {
  window.rdmPageFixes = true;
  // It adds a step to the history whenever the link changes, which would bury Back.
  const push = history.pushState.bind(history);
  history.pushState = (state, unused, url) => {
    if (new URL(url ?? "", location.href).pathname !== location.pathname) return push(state, unused, url);
    history.replaceState(state, unused, url);
    // A move reruns only its own part of the page, so these hear of a new link from here.
    const query = new URLSearchParams(location.search);
    if (query.has("s")) [window.rdmKeepLink, window.rdmKeepDraft].forEach((keep) => keep?.(query));
  };
  // The second click of a double-click would reach whatever option has moved under the pointer.
  const OPTION_BUTTONS = ":is([class*=st-key-delete_], [class*=st-key-restore_], [class*=st-key-copy_]) button";
  const once = (event) => event.detail > 1 && event.target.closest?.(OPTION_BUTTONS) && event.stopPropagation();
  document.addEventListener("click", once, true);
  // On a phone its menu stays over the page that was chosen.
  const closeMenu = () =>
    document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("[data-testid=stSidebarNavLink]")) closeMenu();
  });
  // Streamlit loads this script late, so on a slow phone a page may have been chosen already.
  const first = performance.getEntriesByType("navigation")[0]?.name ?? location.href;
  if (new URL(first).pathname !== location.pathname) closeMenu();
}
