// A busy server answers with Retry-After. The page says so, waits that long and asks again.
const MOST_TRIES = 6;

// A little more than is asked, so that those who were refused together do not come back together.
function secondsToWait(retryAfter, tries) {
  const seconds = Number(retryAfter);
  return seconds > 0 && tries < MOST_TRIES ? Math.round(seconds * (1 + Math.random() / 5)) : 0;
}

function waitingWords(status, seconds) {
  const cause = status === 429 ? "You have asked for a lot at once." : "The server is busy.";
  return `${cause} Waiting ${seconds} s to ask again…`;
}

let notice;
let waits = 0;

// One notice at the foot of the window, for as long as any request waits.
async function wait(status, seconds) {
  notice ??= Object.assign(document.createElement("p"), { id: "server-busy", role: "status" });
  notice.style.cssText = `position: fixed; z-index: 2000; bottom: 1rem; left: 1rem; margin: 0 1rem 0 0; padding: .5rem .8rem;
    border-left: 4px solid #b25e09; color: #222; background: #fdf3dc; box-shadow: 0 1px 6px #0005; font-size: .87rem`;
  document.body.append(notice);
  notice.textContent = waitingWords(status, seconds);
  waits += 1;
  await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  if (--waits === 0) notice.remove();
}

// `fetch`, for a request that changes nothing.
export async function fetchPatiently(url, options) {
  for (let tries = 1; ; tries += 1) {
    const response = await fetch(url, options);
    const seconds = secondsToWait(response.headers.get("Retry-After"), tries);
    if (!seconds) return response;
    await wait(response.status, seconds);
  }
}

// The same for the parts that htmx loads. A part stays as it is, under a line that says why.
export function retryParts() {
  const waiting = new WeakMap();
  document.addEventListener("htmx:beforeRequest", ({ detail: { target } }) => clearTimeout(waiting.get(target)?.timer));
  document.addEventListener("htmx:beforeSwap", (event) => {
    const { target, xhr, requestConfig: { elt, verb, path } } = event.detail;
    const { tries = 1, line } = waiting.get(target) ?? {};
    const seconds = verb === "get" && secondsToWait(xhr.getResponseHeader("Retry-After"), tries);
    line?.remove();
    waiting.delete(target);
    if (!seconds) return;
    event.preventDefault();
    const said = Object.assign(document.createElement("p"), { className: "warning", role: "status" });
    said.textContent = waitingWords(xhr.status, seconds);
    target.prepend(said);
    const timer = setTimeout(() => elt.isConnected && htmx.ajax("GET", path, { source: elt }), 1000 * seconds);
    waiting.set(target, { tries: tries + 1, line: said, timer });
  });
}
