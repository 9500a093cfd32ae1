// The tool "Zones": drawing, naming, moving and deleting zones and ignored areas.

import { change, view } from "./daemon.js";
import { button, byId, clamp, dots, rounded, setText, shape, sketch, toast, whenChanged } from "./shared.js";

const REACH = 22; // screen pixels within which a finger takes hold of a corner
const LEAST_DRAG = 6; // screen pixels
const MOST_CORNERS = 64;

// The area in hand: {isZone, saved, corners, history}. `saved` is how the settings have it, if they do.
let draft = null;
// The finger on it: {start, corners, index, mayAdd, hasMoved}. `index` is of the corner that it holds, or -1.
let grip = null;

const cornersOf = (area) => area.polygon ?? area;
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// JSON's escapes are all TOML's too, which also forbids a bare DEL.
const tomlText = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

function distance([x0, y0], [x1, y1]) {
  return Math.hypot((x1 - x0) * byId("stage").clientWidth, (y1 - y0) * byId("stage").clientHeight);
}

function contains(corners, [x, y]) {
  const crossings = corners.filter(([x1, y1], index) => {
    const [x0, y0] = corners.at(index - 1);
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  });
  return crossings.length % 2 === 1;
}

// Moved as far as the picture's edges allow, so that the shape is kept.
function shifted(corners, from, to) {
  const shift = [0, 1].map((axis) => {
    const values = corners.map((corner) => corner[axis]);
    return clamp(to[axis] - from[axis], -Math.min(...values), 1 - Math.max(...values));
  });
  return corners.map(([x, y]) => [x + shift[0], y + shift[1]]);
}

// A new area takes its corners in order. A saved one takes them into the side that is lengthened least.
function withCorner(corners, point) {
  const detours = corners.map((corner, index) => {
    const before = corners.at(index - 1);
    return distance(before, point) + distance(point, corner) - distance(before, corner);
  });
  const place = draft.saved ? detours.indexOf(Math.min(...detours)) : corners.length;
  return [...corners.slice(0, place), point, ...corners.slice(place)];
}

function edit(isZone, saved) {
  draft = { isZone, saved, corners: saved ? cornersOf(saved) : [], history: [] };
  let number = 1;
  while (view.zones.some(({ name }) => name === `zone ${number}`)) number++;
  byId("zone-name").value = saved?.name ?? `zone ${number}`;
  byId("zone-anchor").value = saved?.anchor ?? "centre";
  showDraft();
}

function close() {
  draft = null;
  showDraft();
}

function setCorners(corners) {
  draft.corners = corners.map(rounded);
  showDraft();
}

function drafted() {
  if (!draft.isZone) return draft.corners;
  const name = byId("zone-name").value.trim();
  return { ...draft.saved, name, polygon: draft.corners, anchor: byId("zone-anchor").value };
}

function showDraft() {
  byId("area-list").hidden = Boolean(draft);
  byId("area-editor").hidden = !draft;
  if (!draft) return sketch();
  const { isZone, saved, corners, history } = draft;
  sketch(shape("polygon", { class: "draft", points: corners.join(" ") }), dots("corners", corners));
  const isWhole = corners.length >= 3;
  const hint = isWhole ? "Tap to add a corner. Drag it, or the area." : "Tap each corner, in order.";
  setText(byId("area-hint"), hint);
  byId("zone-fields").hidden = !isZone;
  byId("area-delete").hidden = !saved;
  byId("area-undo").disabled = !history.length;
  byId("area-save").disabled = byId("zone-copy").disabled = !isWhole;
  setText(byId("zone-toml"), isZone && isWhole ? toml(drafted()) : "");
}

function toml({ name, polygon, anchor }) {
  const corners = polygon.map((corner) => `[${corner.join(", ")}]`).join(", ");
  return `[[zones]]\nname = ${tomlText(name)}\npolygon = [${corners}]\nanchor = ${tomlText(anchor)}\n`;
}

// Put these in the saved area's place. The list is the latest, so another phone's work is kept.
async function replaceWith(...replacements) {
  const list = [...(draft.isZone ? view.zones : view.ignore)];
  const place = list.findIndex((area) => isSame(area, draft.saved));
  list.splice(place < 0 ? list.length : place, 1, ...replacements);
  if (await change({ [draft.isZone ? "zones" : "tracker.ignore"]: list })) close();
}

const showNames = whenChanged((zones, ignore) =>
  byId("area-names").replaceChildren(
    ...zones.map((zone) => button(zone.name, () => edit(true, zone))),
    ...ignore.map((corners, index) => button(`ignored ${index + 1}`, () => edit(false, corners), "quiet")),
  ),
);

export const areas = {
  aims: () => true,
  enter: close,
  show: () => showNames(view.zones, view.ignore),
  press(point) {
    if (!draft) {
      const area = [...view.ignore, ...view.zones].findLast((each) => contains(cornersOf(each), point));
      if (area && view.settings.access === "configure") edit("name" in area, area);
      grip = draft && { start: point, corners: draft.corners, index: -1, mayAdd: false };
      return;
    }
    const distances = draft.corners.map((corner) => distance(corner, point));
    const index = distances.findIndex((each) => each <= Math.min(REACH, ...distances));
    grip = { start: point, corners: draft.corners, index, mayAdd: index < 0 };
  },
  move(point) {
    if (!grip || !draft || (!grip.hasMoved && distance(grip.start, point) < LEAST_DRAG)) return;
    const { start, corners, index } = grip;
    if (index < 0 && !contains(corners, start)) return;
    if (!grip.hasMoved) draft.history.push(corners);
    grip.hasMoved = true;
    const movedCorner = () => corners.map((corner, each) => (each === index ? point : corner));
    setCorners(index < 0 ? shifted(corners, start, point) : movedCorner());
  },
  release(point) {
    if (!draft || !grip?.mayAdd || grip.hasMoved || draft.corners.length >= MOST_CORNERS) return;
    draft.history.push(draft.corners);
    setCorners(withCorner(draft.corners, point));
  },
};

byId("new-zone").onclick = () => edit(true);
byId("new-ignored").onclick = () => edit(false);
byId("area-save").onclick = () => replaceWith(drafted());
byId("area-delete").onclick = () => replaceWith();
byId("area-cancel").onclick = close;
byId("area-undo").onclick = () => setCorners(draft.history.pop());
byId("zone-name").oninput = byId("zone-anchor").onchange = showDraft;
byId("zone-copy").onclick = () => {
  // navigator.clipboard does not exist on a page that came over plain HTTP from another machine.
  getSelection().selectAllChildren(byId("zone-toml"));
  toast(document.execCommand("copy") ? "Copied. Add it to the settings file." : "It is selected; copy it from there.");
};
