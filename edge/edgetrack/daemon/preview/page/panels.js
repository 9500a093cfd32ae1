// The header and the cards: targets, zones and health.

import { byId, element, post, setText, trackColour, trackName } from "./shared.js";

const SETTLING_SECONDS = 1; // a status from before this has no rates worth showing

// Rows are kept from frame to frame, or a button would vanish under the finger that presses it.
const targetRows = new Map();
let shownStatus;

export function showState(words, mood) {
  setText(byId("state"), words);
  byId("state").className = `pill ${mood}`;
}

export function showPanels({ status, counts, frame, published }) {
  if (status.camera.state === "fault") showState("camera fault", "bad");
  else if (status.camera.state === "opening") showState("opening the camera", "");
  else showState(status.mode, status.mode === "running" ? "good" : "");
  setText(byId("total"), `${counts.total} in view · ${status.profile}`);
  showTargets(frame?.tracks ?? [], published);
  const zones = Object.entries(counts.zones);
  byId("zones-card").hidden = !zones.length;
  byId("zones").replaceChildren(...zones.map(([name, count]) => row(name, count, count ? "good" : "")));
  if (JSON.stringify(status) !== shownStatus) showStatus(status);
  shownStatus = JSON.stringify(status);
}

function showTargets(tracks, published) {
  for (const [id, item] of targetRows) {
    if (tracks.some((track) => track.id === id)) continue;
    item.remove();
    targetRows.delete(id);
  }
  for (const track of tracks) {
    const item = targetRows.get(track.id) ?? addTargetRow(track.id);
    item.style.setProperty("--colour", trackColour(track));
    item.querySelector(".confidence span").style.width = `${100 * track.confidence}%`;
    setText(item.querySelector(".name"), trackName(track));
    setText(item.querySelector(".state"), track.state);
    setText(item.querySelector(".place"), place(published.find((target) => target.id === track.id)));
  }
  byId("no-targets").hidden = tracks.length > 0;
}

function addTargetRow(id) {
  const item = byId("target-row").content.firstElementChild.cloneNode(true);
  item.querySelector("button").onclick = () => post("command", { command: "remove", id });
  byId("targets").append(item);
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

function showStatus(status) {
  const { camera, outputs } = status;
  document.title = `${status.node} · edgetrack`;
  setText(byId("node"), status.node);
  setText(byId("source"), [camera.source, camera.size?.join("×")].filter(Boolean).join(" · "));
  setText(byId("pause"), status.mode === "paused" ? "Resume" : "Pause");
  byId("save").hidden = !outputs.ring;

  const figure = (value, digits, unit) => (value === null ? "–" : value.toFixed(digits) + unit);
  const rate = (value, digits, unit) => figure(status.uptime < SETTLING_SECONDS ? null : value, digits, unit);
  byId("health").replaceChildren(
    row("Frame rate", rate(status.fps, 1, " fps")),
    row("Latency", rate(status.age_ms, 1, " ms")),
    row("Dropped", status.dropped),
    row("Processor", rate(status.cpu_percent, 0, "%")),
    row("Memory", figure(status.memory_mb, 0, " MB")),
    row("Temperature", figure(status.temperature_c, 0, " °C")),
  );
  const moods = { ok: "good", fault: "bad" };
  byId("outputs").replaceChildren(
    ...Object.entries(outputs).map(([name, { state }]) => row(name, state, moods[state])),
  );
  const faults = [camera.fault, status.calibration_fault, ...Object.values(outputs).map(({ fault }) => fault)];
  byId("faults").replaceChildren(...faults.filter(Boolean).map((fault) => element("p", "fault", fault)));
}

const row = (name, value, mood = "") => element("div", "", element("dt", "", name), element("dd", mood, value));
