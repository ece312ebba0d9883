// Keeps the page current without disturbing its reader, and says so when it can't.
const REFRESH_MS = 3000;
const main = document.querySelector("main[data-live]");
let isPressed = false;

// A click is lost if its button is replaced while it is down.
addEventListener("pointerdown", (event) => (isPressed = event.button === 0));
for (const end of ["pointerup", "pointercancel", "blur"]) addEventListener(end, () => (isPressed = false));

function isInUse() {
  const focused = document.activeElement;
  if (focused.matches("input[id]")) return false;
  return (main.contains(focused) && !focused.id) || !getSelection().isCollapsed;
}

function ancestry(element, top) {
  return element === top ? [top] : [element, ...ancestry(element.parentElement, top)];
}

// Replaces all but a field and its ancestors, so that the caret, undo and a phone's keyboard stay.
function swapAround(olds, news) {
  for (let level = 1; level < olds.length; level++) {
    const kept = olds[level - 1];
    const siblings = [...news[level].childNodes];
    const place = siblings.indexOf(news[level - 1]);
    for (const each of [...olds[level].childNodes]) if (each !== kept) each.remove();
    kept.before(...siblings.slice(0, place));
    kept.after(...siblings.slice(place + 1));
    for (const { name, value } of news[level].attributes) olds[level].setAttribute(name, value);
  }
}

function swap(fresh) {
  const twin = (element) => (element.id ? fresh.ownerDocument.getElementById(element.id) : null);
  for (const old of main.querySelectorAll("details, input")) {
    const copy = twin(old);
    if (copy && old.matches("details")) copy.open = old.open;
    else if (copy) Object.assign(copy, { value: old.value, checked: old.checked });
  }
  const focused = main.contains(document.activeElement) ? document.activeElement : null;
  const successor = focused && twin(focused);
  if (successor?.matches("input")) {
    const [olds, news] = [ancestry(focused, main), ancestry(successor, fresh)];
    if (olds.length === news.length) return swapAround(olds, news);
  }
  const scrolled = [...main.querySelectorAll("pre[id]")].map((each) => [twin(each), each.scrollLeft, each.scrollTop]);
  main.replaceChildren(...fresh.childNodes);
  for (const [copy, left, top] of scrolled) copy?.scrollTo(left, top);
  successor?.focus({ preventScroll: true });
}

async function refresh() {
  if (!document.hidden) {
    let fresh = null;
    try {
      // Not the whole address: fetch refuses one that has a login in it.
      const address = location.origin + location.pathname + location.search;
      const reply = await fetch(address, { signal: AbortSignal.timeout(10000) });
      fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
    } catch {
      // Shown below.
    }
    const isPaused = Boolean(fresh) && isInUse();
    document.getElementById("offline").hidden = Boolean(fresh);
    document.getElementById("paused").hidden = !isPaused;
    main.classList.toggle("outdated", !fresh);
    if (fresh && !isPaused && !isPressed) {
      document.title = fresh.ownerDocument.title;
      swap(fresh);
    }
  }
  setTimeout(refresh, REFRESH_MS);
}

if (main) setTimeout(refresh, REFRESH_MS);
