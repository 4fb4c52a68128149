document.getElementById("tick-all").addEventListener("change", ({ target }) => {
  for (const box of document.querySelectorAll("input[name=revision]")) box.checked = target.checked;
});
