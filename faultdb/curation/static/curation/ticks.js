// Counts the ticked sections, and offers only the actions that take that many.
const boxes = [...document.querySelectorAll("input[name=revision]")];
const all = document.getElementById("tick-all");

function update() {
  const count = boxes.filter((box) => box.checked).length;
  document.getElementById("ticked").value = count;
  for (const button of document.querySelectorAll("#actions button")) {
    button.disabled = count < (button.value === "join" ? 2 : 1);
  }
}

all.form.addEventListener("change", ({ target }) => {
  if (target === all) for (const box of boxes) box.checked = all.checked;
  update();
});
addEventListener("pageshow", update); // going back restores the ticks without a change
update();
