// The tools "Follow", for the profile and its labels, and "Turn", for the picture's way up.

import { change, view } from "./daemon.js";
import { button, byId, rounded, setText, whenChanged } from "./shared.js";

const PROFILES = {
  objects: "People, pets, cars and other things that have a label.",
  face: "Faces.",
  motion: "Whatever moves in front of a fixed camera.",
  colour: "Whatever has one colour. Teach it under Colour.",
  box: "What you drag a box around, under Watch.",
  hands: "One person's face and hands.",
  body: "One person's joints.",
};

const setLabels = (labels) => change({ "tracker.objects.labels": labels });

const showFollowed = whenChanged((profile, labels) => {
  const choose = (name) => () => change({ "tracker.profile": name });
  byId("profiles").replaceChildren(
    ...Object.keys(PROFILES).map((name) => button(name, choose(name), name === profile ? "primary" : "")),
  );
  setText(byId("profile-meaning"), PROFILES[profile]);
  const drop = (label) => () => setLabels(labels.filter((other) => other !== label));
  const chosen = profile === "objects" ? labels : [];
  byId("labels-chosen").replaceChildren(...chosen.map((label) => button(`${label} ×`, drop(label))));
  const others = view.settings.known_labels.filter((label) => !labels.includes(label)).sort();
  byId("labels").replaceChildren(new Option("Add a label…", ""), ...others.map((label) => new Option(label)));
  byId("labels").hidden = profile !== "objects";
});

export const follow = { show: () => showFollowed(view.settings.profile, view.settings.labels) };

byId("labels").onchange = ({ target: list }) => {
  setLabels([...view.settings.labels, list.value]);
  list.value = "";
};

// The camera's picture is rotated and then flipped, but each button acts on the picture as it is shown.
// So a quarter turn swaps the axis of a flip, and two flips across each other make a half turn.
const ACROSS = { none: "none", horizontal: "vertical", vertical: "horizontal" };

function rotateBy(degrees, movePoint) {
  const { rotate, flip } = view.settings;
  orient(rotate + degrees, ACROSS[flip], movePoint);
}

function flipAlong(axis, movePoint) {
  const { rotate, flip } = view.settings;
  orient(flip === ACROSS[axis] ? rotate + 180 : rotate, flip === "none" ? axis : "none", movePoint);
}

// Zones and ignored areas stay on what they cover.
function orient(rotate, flip, movePoint) {
  const moved = (corners) => corners.map(movePoint).map(rounded);
  const values = { "camera.rotate": rotate % 360, "camera.flip": flip };
  if (view.zones.length) values.zones = view.zones.map((zone) => ({ ...zone, polygon: moved(zone.polygon) }));
  if (view.ignore.length) values["tracker.ignore"] = view.ignore.map(moved);
  change(values);
}

byId("turn-left").onclick = () => rotateBy(270, ([x, y]) => [y, 1 - x]);
byId("turn-right").onclick = () => rotateBy(90, ([x, y]) => [1 - y, x]);
byId("mirror").onclick = () => flipAlong("horizontal", ([x, y]) => [1 - x, y]);
byId("flip").onclick = () => flipAlong("vertical", ([x, y]) => [x, 1 - y]);

export const turn = {
  show() {
    const { rotate, flip } = view.settings;
    const flipped = { none: "", horizontal: " and mirrored", vertical: " and flipped" }[flip];
    setText(byId("turned"), `Turned by ${rotate}°${flipped}. Zones turn with the picture.`);
  },
};
