// The tool "Watch": targets, counts and faults, and dragging a box to follow.

import { post, view } from "./daemon.js";
import { byId, element, row, setText, shape, sketch, toast, trackColour, trackName } from "./shared.js";

const LEAST_DRAG = 6; // screen pixels each way
const WITHOUT_BOXES = ["hands", "body"]; // profiles

// Rows are kept from frame to frame, or a button would vanish under the finger that presses it.
const targetRows = new Map();
let dragStart;

export const watch = {
  aims: () => view.settings.access !== "view" && !WITHOUT_BOXES.includes(view.status.profile),
  press: (point) => (dragStart = point),
  move: (point) => sketch(shape("rect", { class: "draft", ...draggedBox(point) })),
  release(point) {
    sketch();
    select(draggedBox(point));
  },
  show() {
    const { status, counts, frame, published } = view;
    const labels = Object.entries(counts.labels).filter(([, count]) => count);
    const seen = labels.map(([label, count]) => `${label.replaceAll("_", " ")} ×${count}`).join(", ");
    setText(byId("total"), `${status.profile} · ${seen || "none in view"}`);
    showTargets(frame?.tracks ?? [], published);
    const zones = Object.entries(counts.zones);
    byId("counts").replaceChildren(...zones.map(([name, count]) => row(name, count, count ? "good" : "")));
    byId("faults").replaceChildren(...view.faults.map((fault) => element("p", "fault", fault)));
    byId("box-hint").hidden = !watch.aims();
  },
};

function draggedBox([x1, y1]) {
  const [x0, y0] = dragStart;
  return { x: Math.min(x0, x1), y: Math.min(y0, y1), width: Math.abs(x1 - x0), height: Math.abs(y1 - y0) };
}

async function select({ x, y, width, height }) {
  if (width * byId("stage").clientWidth < LEAST_DRAG || height * byId("stage").clientHeight < LEAST_DRAG) {
    toast("Hold, and drag from one corner of the target to the other.");
    return;
  }
  const [across, down] = view.frame.size;
  const box = [x * across, y * down, width * across, height * down].map(Math.round);
  const reply = await post("command", { command: "add", box });
  if (reply) toast(`Following target ${reply.id}, from the box ${box}.`);
}

// Lost tracks are folded away. They stay within reach, since one that was given by a box never ends by itself.
function showTargets(tracks, published) {
  for (const [id, item] of targetRows) {
    if (tracks.some((track) => track.id === id)) continue;
    item.remove();
    targetRows.delete(id);
  }
  for (const track of tracks) {
    const item = targetRows.get(track.id) ?? newTargetRow(track.id);
    const list = byId(track.state === "lost" ? "lost-targets" : "targets");
    if (item.parentNode !== list) list.append(item);
    item.style.setProperty("--colour", trackColour(track));
    item.querySelector(".confidence span").style.width = `${100 * track.confidence}%`;
    setText(item.querySelector(".name"), trackName(track));
    setText(item.querySelector(".state"), track.state);
    setText(item.querySelector(".place"), place(published.find((target) => target.id === track.id)));
  }
  const lost = byId("lost-targets").childElementCount;
  byId("lost").hidden = !lost;
  setText(byId("lost-count"), `${lost} lost`);
}

function newTargetRow(id) {
  const item = byId("target-row").content.firstElementChild.cloneNode(true);
  item.querySelector("button").onclick = () => post("command", { command: "remove", id });
  targetRows.set(id, item);
  return item;
}

function place(target) {
  if (!target) return "";
  const parts = [];
  if ("pan" in target) parts.push(`pan ${target.pan.toFixed(1)}°, tilt ${target.tilt.toFixed(1)}°`);
  if (target.floor) parts.push(`floor ${target.floor.map((metres) => metres.toFixed(2)).join(", ")} m`);
  return parts.join("\n") || `x ${target.cx.toFixed(2)}, y ${target.cy.toFixed(2)}`;
}
