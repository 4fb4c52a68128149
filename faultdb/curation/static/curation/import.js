const form = document.getElementById("import");
const notSent = document.getElementById("not-sent");

// A preview, and the choices made in it, belong to one file.
form.elements.file.addEventListener("change", () => document.getElementById("outcome").replaceChildren());
form.addEventListener("htmx:afterRequest", (event) => (notSent.hidden = Boolean(event.detail.successful)));
