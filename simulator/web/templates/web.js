// Bring the chosen day into view, in the timeline and in the ledger.
for (const chosen of document.querySelectorAll(".timeline .chosen, #ledger .total")) {
  const box = chosen.closest(".timeline, .scroller");
  if (chosen.matches("li")) box.scrollLeft = chosen.offsetLeft - (box.clientWidth - chosen.offsetWidth) / 2;
  else box.scrollTop = chosen.offsetTop - box.clientHeight / 2;
}

// Ask only for what the chosen kind of event takes.
const kind = document.querySelector(".change [name=kind]");
const more = document.querySelector(".change .more");
const MANY_FIELDS = 8;
let showsAll = false;
function showFields() {
  const labels = [...document.querySelectorAll(".change label")];
  const own = labels.filter((label) => label.dataset.kinds.split(" ").includes(kind.value));
  const folds = own.length > MANY_FIELDS && !showsAll;
  const folded = own.filter((label) => folds && label.matches(".rare") && !label.control.value);
  for (const label of labels) {
    label.hidden = label.control.disabled = !own.includes(label) || folded.includes(label);
    label.control.required = label.dataset.neededBy.split(" ").includes(kind.value);
  }
  more.hidden = !folded.length;
}
if (kind) {
  kind.addEventListener("change", showFields);
  more.addEventListener("click", () => {
    showsAll = true;
    showFields();
  });
  addEventListener("pageshow", showFields);
  showFields();
}

// The server books a double click once. Sending it once also shows the clerk the receipt.
for (const form of document.querySelectorAll("form[method=post]")) {
  const button = form.querySelector("button");
  form.addEventListener("submit", () => (button.disabled = true));
  addEventListener("pageshow", () => (button.disabled = false));
}

// "/" goes to the search, as on most sites.
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  document.querySelector("[type=search]").select();
});
