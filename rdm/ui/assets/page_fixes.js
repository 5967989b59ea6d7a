// Mends some habits of Streamlit's page. It runs once, before storage.js.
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
  // A box sends its text when it is left, so a download pressed next would be made without it.
  // The press is held until the page has run again, and is then repeated.
  const app = document.querySelector("[data-testid=stApp]");
  const isAtRest = () => app.dataset.testScriptState === "notRunning";
  let typedIn = null, nextRun = null;
  const awaitRun = () => {
    typedIn = null;
    nextRun ??= new Promise((done) => {
      const finish = () => {
        if (!isAtRest()) return;
        watcher.disconnect();
        clearTimeout(timer);
        nextRun = null;
        done();
      };
      const watcher = new MutationObserver(finish);
      watcher.observe(app, { attributeFilter: ["data-test-script-state"] });
      const timer = setTimeout(finish, 4000); // text that ends as it began starts no run
    });
  };
  const BOXES = "[data-testid=stTextInput], [data-testid=stTextArea], [data-testid=stNumberInput]";
  document.addEventListener("input", ({ target }) => {
    if (target.closest?.(BOXES) && !target.closest("[data-testid=stForm]")) typedIn = target;
  }, true);
  document.addEventListener("focusout", ({ target }) => target === typedIn && awaitRun(), true);
  document.addEventListener("keydown", ({ target, key }) => {
    if (target === typedIn && key === "Enter" && target.tagName === "INPUT") awaitRun();
  }, true);
  const DOWNLOADS = "[data-testid=stDownloadButton] button";
  document.addEventListener("click", async (event) => {
    const pressed = event.target.closest?.(DOWNLOADS);
    if (pressed) typedIn?.blur(); // a tap on an iPhone does not leave the box
    if (!pressed || !nextRun) return;
    event.stopPropagation();
    await nextRun;
    const isSame = (each) => each.textContent === pressed.textContent;
    (pressed.isConnected ? pressed : [...document.querySelectorAll(DOWNLOADS)].find(isSame))?.click();
  }, true);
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
