// Keeps the page current without moving the focus, and says so when it can't.
const REFRESH_MS = 3000;
const main = document.querySelector("main[data-live]");

function isInUse() {
  const focused = document.activeElement;
  const holdsFocus = main.contains(focused) && (focused.matches("input") || !focused.id);
  return holdsFocus || !getSelection().isCollapsed;
}

function swap(fresh) {
  const focused = main.contains(document.activeElement) && document.activeElement.id;
  for (const open of main.querySelectorAll("details[open]")) {
    fresh.ownerDocument.getElementById(open.id)?.replaceWith(open);
  }
  main.replaceChildren(...fresh.childNodes);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

async function refresh() {
  if (!document.hidden) {
    let fresh = null;
    try {
      const reply = await fetch(location.href, { signal: AbortSignal.timeout(10000) });
      fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
    } catch {
      // Shown below.
    }
    document.getElementById("offline").hidden = Boolean(fresh);
    main.classList.toggle("outdated", !fresh);
    if (fresh && !isInUse()) swap(fresh);
  }
  setTimeout(refresh, REFRESH_MS);
}

if (main) setTimeout(refresh, REFRESH_MS);
