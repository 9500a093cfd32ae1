// Elements and notices. Text reaches the page only as text nodes, never as markup.

const PALETTE = ["#3ddc97", "#5cb8ff", "#ffa552", "#ff7ad9", "#f4ee5b", "#5fe6ee"];
const LOST_COLOUR = "#aab4c0";
const TOAST_MS = 5000;

export const byId = (id) => document.getElementById(id);

export const trackColour = (track) =>
  track.state === "lost" ? LOST_COLOUR : PALETTE[(track.id + PALETTE.length - 1) % PALETTE.length];

export const trackName = (track) => `${track.label.replaceAll("_", " ")} ${track.id}`;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const rounded = (point) => point.map((fraction) => Number(fraction.toFixed(3)));

// Calls `show` only when its arguments differ from last time, so that what is being pressed or typed in stays.
export function whenChanged(show) {
  let shown;
  return (...values) => {
    if (JSON.stringify(values) !== shown) show(...values);
    shown = JSON.stringify(values);
  };
}

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export const row = (name, value, mood = "") => element("div", "", element("dt", "", name), element("dd", mood, value));

export const button = (text, onclick, className = "") => Object.assign(element("button", className, text), { onclick });

export function shape(tag, attributes) {
  const made = document.createElementNS(byId("overlay").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export const sketch = (...shapes) => byId("sketch").replaceChildren(...shapes);

// Lines without length, whose round caps keep their size however the picture is scaled.
export const dots = (className, points) =>
  shape("path", { class: className, d: points.map((point) => `M${point}h0`).join("") });

// Leaves an unchanged text alone, so that it can be selected and is not read out again.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

let toastTimer;

export function toast(text, isFault = false) {
  Object.assign(byId("toast"), { textContent: text, className: isFault ? "bad" : "", hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_MS);
}
