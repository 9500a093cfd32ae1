// Elements, requests and notices. Text reaches the page only as text nodes, never as markup.

const PALETTE = ["#3ddc97", "#5cb8ff", "#ffa552", "#ff7ad9", "#f4ee5b", "#5fe6ee"];
const LOST_COLOUR = "#aab4c0";
const TOAST_MS = 5000;

export const byId = (id) => document.getElementById(id);

export const trackColour = (track) =>
  track.state === "lost" ? LOST_COLOUR : PALETTE[(track.id + PALETTE.length - 1) % PALETTE.length];

export const trackName = (track) => `${track.label.replaceAll("_", " ")} ${track.id}`;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function shape(tag, attributes) {
  const made = document.createElementNS(byId("overlay").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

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

// The daemon's reply, or null after showing why there is none.
export async function post(path, body) {
  try {
    const reply = await (await fetch(path, { method: "POST", body: JSON.stringify(body) })).json();
    if (reply.ok) return reply;
    toast(reply.error, true);
  } catch {
    toast("The daemon does not answer.", true);
  }
  return null;
}
