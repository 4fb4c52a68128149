// The page's address holds all that is chosen on it, so that any view can be shared.

export const address = new URLSearchParams(location.search);

// Links with data-keeps carry the address along: to another version, or to a download.
function keepInLinks() {
  for (const link of document.querySelectorAll("a[data-keeps]")) link.search = address;
}

export function remember(name, ...values) {
  address.delete(name);
  for (const value of values) if (value) address.append(name, value);
  const query = String(address).replaceAll("%2C", ",").replaceAll("%40", "@");
  history.replaceState(null, "", location.pathname + (query && `?${query}`));
  keepInLinks();
}

export function rememberForm(form) {
  const chosen = new FormData(form);
  for (const { name } of form.elements) if (name) remember(name, ...chosen.getAll(name));
}

// For a form that the server does not fill: set it from the address, and keep the address up with it.
export function follow(form, onChange) {
  for (const field of form.elements) {
    if (!field.name || !address.has(field.name)) continue;
    const values = address.getAll(field.name);
    if (field.type === "checkbox") field.checked = values.includes(field.value);
    else if (field.type === "radio") field.checked ||= values.includes(field.value);
    else if (!field.options || [...field.options].some(({ value }) => value === values[0])) field.value = values[0];
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", ({ target: { name } }) => {
    remember(name, ...new FormData(form).getAll(name));
    onChange(name);
  });
  keepInLinks();
}

keepInLinks();
