// Asks before a page is left with changes that a form has not sent.
// A form that saves nothing is one that is sent by GET, or that is marked data-saves-nothing.
const SAVING = "form[method=post i]:not([data-saves-nothing], #login-form, #changelist-form)";
const UNWATCHED = ["submit", "button", "fieldset", "output", "password", "search"];

// What the form's controls hold now, or else what the server put in them.
function contents(form, asServed) {
  const controls = [...form.elements].filter(({ name, type }) => name && !UNWATCHED.includes(type));
  return JSON.stringify(controls.map((control) => {
    if (control.type === "checkbox" || control.type === "radio") return asServed ? control.defaultChecked : control.checked;
    if (!control.options) return asServed ? control.defaultValue : control.value;
    const options = [...control.options];
    const chosen = options.filter((option) => (asServed ? option.defaultSelected : option.selected));
    return (chosen.length || control.multiple ? chosen : options.slice(0, 1)).map(({ value }) => value);
  }));
}

// Noted at once, since a script that adds an option or fills a hidden input changes the default as well.
const served = new WeakMap([...document.querySelectorAll(SAVING)].map((form) => [form, contents(form, true)]));

function isUnsaved(form) {
  // A refused form comes back with the user's own values as its defaults.
  if (form.querySelector(".errornote:not([hidden]), .errorlist")) return true;
  return contents(form, false) !== (served.get(form) ?? contents(form, true));
}

let saving;
addEventListener("submit", (event) => (saving = event.defaultPrevented ? undefined : event.target));
// htmx stays on the page, unless the answer to a save sends it elsewhere.
addEventListener("htmx:beforeOnLoad", ({ detail, target }) => {
  if (detail.xhr.getResponseHeader("HX-Redirect")) saving = target.closest("form");
});
addEventListener("beforeunload", (event) => {
  if ([...document.querySelectorAll(SAVING)].some((form) => form !== saving && isUnsaved(form))) event.preventDefault();
  saving = undefined;
});
