// Show a chart's values at once and on touch. Without this script, browsers show the titles.
const tip = document.getElementById("tip");
for (const title of document.querySelectorAll(".hover title")) {
  title.parentNode.dataset.values = title.textContent;
  title.remove();
}

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

function line(text) {
  const parts = text.match(/^(.*): ([−\d][−\d., …]*)$/);
  if (!parts) return element("div", text);
  return element("div", element("span", parts[1]), element("b", parts[2]));
}

function show(event) {
  const values = event.target.dataset?.values;
  tip.hidden = !values;
  if (!values) return;
  tip.replaceChildren(...values.split("\n").map(line));
  tip.style.left = 0;
  const { clientWidth, clientHeight } = document.documentElement;
  const right = event.clientX + 16;
  const left = right + tip.offsetWidth < clientWidth ? right : right - 32 - tip.offsetWidth;
  tip.style.left = Math.max(4, left) + "px";
  tip.style.top = Math.min(event.clientY + 16, clientHeight - tip.offsetHeight - 4) + "px";
}

addEventListener("pointermove", show);
addEventListener("pointerdown", show);
addEventListener("beforeprint", () => (document.querySelector(".warnings") ?? {}).open = true);
