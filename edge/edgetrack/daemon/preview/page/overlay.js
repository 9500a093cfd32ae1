// Draws zones, particles, boxes and skeletons over the picture, in the frame's own pixels.

import { byId, clamp, dots, element, shape, trackColour, trackName } from "./shared.js";

const limbs = (side) => [
  [`${side}_shoulder`, `${side}_elbow`, `${side}_wrist`],
  [`${side}_hip`, `${side}_knee`, `${side}_ankle`],
];
const BONES = {
  trunk: [
    ["left_shoulder", "right_shoulder", "right_hip", "left_hip", "left_shoulder"],
    ["neck", "head"],
  ],
  left: limbs("left"),
  right: limbs("right"),
};
const ROOM_FOR_TAG = 0.08; // of the picture's height
const LAST_TAG_START = 0.8; // of its width; further right, a tag is aligned to its end

export function drawOverlay({ frame, zones, ignore, counts }) {
  const [width, height] = frame.size;
  const polygon = (className, corners) =>
    shape("polygon", { class: className, points: corners.map(([x, y]) => [x * width, y * height]).join(" ") });
  const shapes = [];
  const tags = [];
  if (byId("show-zones").checked) {
    shapes.push(...ignore.map((corners) => polygon("ignored", corners)));
    for (const zone of zones) {
      shapes.push(polygon(counts.zones[zone.name] > 0 ? "zone occupied" : "zone", zone.polygon));
      const [x, y] = zone.polygon.reduce((a, b) => (b[0] + b[1] < a[0] + a[1] ? b : a));
      tags.push(tag("zone", zone.name, x, y, 1));
    }
  }
  if (byId("show-particles").checked) shapes.push(dots("particles", frame.particles));
  for (const track of frame.tracks.filter(({ state }) => state !== "lost")) {
    const [x, y, w, h] = track.box;
    const group = shape("g", {});
    group.append(shape("rect", { class: `box ${track.state}`, x, y, width: w, height: h }), ...skeleton(track));
    const words = track.state === "tracking" ? trackName(track) : `${trackName(track)} · ${track.state}`;
    const label = tag(y / height > ROOM_FOR_TAG ? "above" : "", words, x / width, y / height, (x + w) / width);
    for (const part of [group, label]) part.style.setProperty("--colour", trackColour(track));
    shapes.push(group);
    tags.push(label);
  }
  byId("overlay").setAttribute("viewBox", `0 0 ${width} ${height}`);
  byId("overlay").replaceChildren(...shapes);
  byId("tags").replaceChildren(...tags);
}

function skeleton({ joints }) {
  if (!joints.head) return [];
  const neck = joints.left_shoulder.map((value, axis) => (value + joints.right_shoulder[axis]) / 2);
  const points = { ...joints, neck };
  const line = (chain) => `M${chain.map((joint) => points[joint]).join("L")}`;
  return [
    ...Object.entries(BONES).map(([part, chains]) =>
      shape("path", { class: `bones ${part}`, d: chains.map(line).join("") }),
    ),
    dots("joints", Object.values(joints)),
  ];
}

function tag(className, text, left, top, right) {
  const made = element("span", `tag ${className}`, text);
  const percent = (fraction) => `${100 * clamp(fraction, 0, 1)}%`;
  made.style.top = percent(top);
  if (left < LAST_TAG_START) made.style.left = percent(left);
  else made.style.right = percent(1 - right);
  return made;
}
