// Every page works without this script. It only shows the box that ticks a whole list.
for (const all of document.querySelectorAll("input[data-ticks]")) {
  all.hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.form.elements) {
      if (box.name === all.dataset.ticks) box.checked = all.checked;
    }
  });
}
