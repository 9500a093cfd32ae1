// What a pointer does on the picture: select a target, draw a zone, or teach a colour.
// Points are [x, y] in fractions of the picture.

import { byId, clamp, dots, post, setText, shape, toast } from "./shared.js";

const LEAST_DRAG = 6; // screen pixels each way
const MOST_CORNERS = 64;
const TOO_COMMON = 0.1; // of the picture, for a colour to pick out a target
const WITHOUT_BOXES = ["hands", "body"]; // profiles

const stage = byId("stage");
let view = null;
let dragStart = null;
let corners = [];
let lesson = null;

const tool = () => document.querySelector("[name=tool]:checked").value;
const canSelect = () => !view || !WITHOUT_BOXES.includes(view.status.profile);
const sketch = (...shapes) => byId("sketch").replaceChildren(...shapes);

// JSON's escapes are all TOML's too, which also forbids a bare DEL.
const tomlText = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

export function updateTools(newView) {
  view = newView;
  const hints = {
    select: canSelect()
      ? "Drag a box around something to follow it."
      : `The profile ${view.status.profile} finds its own targets. To pick one by hand, run the profile box.`,
    zone: "Click each corner of the zone, in order.",
    colour: "Click the middle of something brightly coloured.",
  };
  setText(byId("hint"), hints[tool()]);
  stage.classList.toggle("aiming", tool() !== "select" || canSelect());
  stage.classList.toggle("dragging", tool() === "select" && canSelect());
}

function changeTool() {
  updateTools(view);
  byId("zone-card").hidden = tool() !== "zone";
  byId("colour-card").hidden = tool() !== "colour" || !lesson;
  if (tool() === "zone") showZone();
  else sketch();
}

function pointOf(event) {
  const { left, top, width, height } = stage.getBoundingClientRect();
  return [clamp((event.clientX - left) / width, 0, 1), clamp((event.clientY - top) / height, 0, 1)];
}

// Selecting a target

function draggedBox(event) {
  const [[x0, y0], [x1, y1]] = [dragStart, pointOf(event)];
  return { x: Math.min(x0, x1), y: Math.min(y0, y1), width: Math.abs(x1 - x0), height: Math.abs(y1 - y0) };
}

function endDrag() {
  if (dragStart) sketch();
  dragStart = null;
}

async function select({ x, y, width, height }) {
  if (width * stage.clientWidth < LEAST_DRAG || height * stage.clientHeight < LEAST_DRAG) {
    toast("Hold, and drag from one corner of the target to the other.");
    return;
  }
  const [across, down] = view.frame.size;
  const box = [x * across, y * down, width * across, height * down].map(Math.round);
  const reply = await post("command", { command: "add", box });
  if (reply) toast(`Following target ${reply.id}, from the box ${box}.`);
}

stage.onpointerdown = (event) => {
  if (tool() !== "select" || !canSelect() || !view?.frame || event.button || !event.isPrimary) return;
  dragStart = pointOf(event);
  stage.setPointerCapture(event.pointerId);
};
stage.onpointermove = (event) => {
  if (dragStart && event.isPrimary) sketch(shape("rect", { class: "draft", ...draggedBox(event) }));
};
stage.onpointerup = (event) => {
  if (dragStart && view.frame) select(draggedBox(event));
  endDrag();
};
stage.onpointercancel = endDrag;

// Drawing a zone

function showZone() {
  sketch(shape("polygon", { class: "draft", points: corners.join(" ") }), dots("corners", corners));
  const missing = 3 - corners.length;
  const lines = [
    "[[zones]]",
    `name = ${tomlText(byId("zone-name").value.trim() || "zone")}`,
    `polygon = [${corners.map((corner) => `[${corner.join(", ")}]`).join(", ")}]`,
    `anchor = ${tomlText(byId("zone-anchor").value)}`,
  ];
  const more = `# Click ${missing} more ${missing > 1 ? "corners" : "corner"} on the picture.`;
  setText(byId("zone-toml"), missing > 0 ? more : `${lines.join("\n")}\n`);
  byId("zone-copy").disabled = missing > 0;
}

function setCorners(newCorners) {
  corners = newCorners.slice(0, MOST_CORNERS);
  showZone();
}

byId("zone-name").oninput = byId("zone-anchor").onchange = showZone;
byId("zone-undo").onclick = () => setCorners(corners.slice(0, -1));
byId("zone-clear").onclick = () => setCorners([]);
byId("zone-copy").onclick = () => {
  // navigator.clipboard does not exist on a page that came over plain HTTP from another machine.
  getSelection().selectAllChildren(byId("zone-toml"));
  toast(document.execCommand("copy") ? "Copied." : "The text is selected; copy it from there.");
};

// Teaching a colour

async function teach([x, y]) {
  const reply = await post("teach", { x, y });
  if (!reply) return;
  lesson = reply;
  const matches = `${(100 * lesson.share).toFixed(1)}% of the picture matches`;
  const common = lesson.share > TOO_COMMON;
  Object.assign(byId("colour-verdict"), {
    textContent: common ? `${matches}, so the background probably does too. Try another colour.` : `${matches}.`,
    className: common ? "fault" : "note",
  });
  byId("swatch").style.setProperty("--colour", lesson.swatch);
  byId("matches").src = `data:image/jpeg;base64,${lesson.picture}`;
  byId("colour-download").href = `data:application/json,${encodeURIComponent(lesson.file)}`;
  byId("colour-kept").hidden = true;
  changeTool();
}

byId("colour-follow").onclick = async ({ target: button }) => {
  button.disabled = true;
  toast("Preparing the tracker…");
  const reply = await post("follow-colour", lesson.profile);
  button.disabled = false;
  if (!reply) return;
  toast(reply.following ? "Following this colour." : "The tracker is compiling, and will follow it when done.");
  setText(byId("colour-toml"), `[tracker]\nprofile = "colour"\ncolour.file = ${tomlText(reply.path)}\n`);
  byId("colour-kept").hidden = false;
};

// Not "click": a browser withholds that from some taps in quick succession. A scroll never ends in "pointerup".
stage.addEventListener("pointerup", (event) => {
  if (event.button || !event.isPrimary) return;
  const point = pointOf(event).map((fraction) => Number(fraction.toFixed(3)));
  if (tool() === "zone") setCorners([...corners, point]);
  if (tool() === "colour") teach(point);
});

for (const choice of document.querySelectorAll("[name=tool]")) choice.onchange = changeTool;
changeTool();
