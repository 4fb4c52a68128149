const form = document.getElementById("import");
const notSent = document.getElementById("not-sent");

// A preview, and the choices made in it, belong to one file.
form.elements.file.addEventListener("change", () => document.getElementById("outcome").replaceChildren());
form.addEventListener("htmx:afterRequest", (event) => (notSent.hidden = Boolean(event.detail.successful)));
// A login that has lapsed is answered with the login page.
form.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).pathname !== location.pathname) location.reload();
});
