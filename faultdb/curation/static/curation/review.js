// The review page: the form for a comment on a value, and the flag that arrives with the change in hazard.
const form = document.getElementById("new-thread");
for (const button of document.querySelectorAll("[data-comment]")) {
  button.addEventListener("click", () => {
    const section = button.closest("[data-slug]");
    form.elements.section.value = section.dataset.slug;
    form.elements.field.value = button.dataset.comment;
    form.querySelector("label").textContent = `Your comment on ${button.dataset.comment || "the section"}`;
    section.querySelector(".threads > td").append(form);
    form.hidden = false;
    form.elements.text.focus();
  });
}
form?.addEventListener("reset", () => {
  form.hidden = true;
});

const panel = document.getElementById("effects");
const pending = document.getElementById("hazard-pending");
function takeFlags() {
  const flags = panel.querySelector(".attention");
  if (flags) pending.replaceWith(...flags.children);
  else if (panel.querySelector(".problem")) pending.textContent = `The change in hazard is not checked. ${panel.textContent}`;
}
if (pending) {
  new MutationObserver(takeFlags).observe(panel, { childList: true });
  takeFlags();
}
