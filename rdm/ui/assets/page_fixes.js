// Mends two habits of Streamlit's page. It runs once, before storage.js.
if (!window.rdmPageFixes) {
  window.rdmPageFixes = true;
  // It adds a step to the history whenever the link changes, which would bury Back.
  const push = history.pushState.bind(history);
  history.pushState = (state, unused, url) =>
    new URL(url ?? "", location.href).pathname === location.pathname
      ? history.replaceState(state, unused, url)
      : push(state, unused, url);
  // On a phone its menu stays over the page that was chosen.
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("[data-testid=stSidebarNavLink]")) {
      document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
    }
  });
}
