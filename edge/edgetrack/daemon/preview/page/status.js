// The header, and the tool "More": health, and what acts on the whole daemon.

import { change, post, view } from "./daemon.js";
import { byId, row, setText, toast, whenChanged } from "./shared.js";

const SETTLING_SECONDS = 1; // a status from before this has no rates worth showing

export function showState(words, mood) {
  setText(byId("state"), words);
  byId("state").className = `pill ${mood}`;
}

export function showHeader() {
  const { status, preparing, faults } = view;
  if (preparing) showState("preparing", "");
  else if (faults.length && status.mode !== "paused") showState("fault", "bad");
  else if (status.camera.state === "opening") showState("opening", "");
  else showState(status.mode, status.mode === "running" ? "good" : "");
  document.title = `${status.node} · edgetrack`;
  setText(byId("node"), status.node);
  setText(byId("pause"), status.mode === "paused" ? "Resume" : "Pause");
}

const showHealth = whenChanged((status) => {
  const { camera, outputs, detector } = status;
  const figure = (value, digits, unit) => (value === null ? "–" : value.toFixed(digits) + unit);
  const rate = (value, digits, unit) => figure(status.uptime < SETTLING_SECONDS ? null : value, digits, unit);
  const moods = { ok: "good", fault: "bad" };
  const detectorRows = () => [
    row(detector.model, rate(detector.rate, 1, "/s")),
    row("Answers in", figure(detector.latency_ms, 0, " ms")),
  ];
  byId("health").replaceChildren(
    row("Frame rate", rate(status.fps, 1, " fps")),
    row("Latency", rate(status.age_ms, 1, " ms")),
    row("Dropped", status.dropped),
    row("Processor", rate(status.cpu_percent, 0, "%")),
    row("Memory", figure(status.memory_mb, 0, " MB")),
    row("Heat", figure(status.temperature_c, 0, " °C")),
    row(camera.source, camera.size?.join("×") ?? "–"),
    ...(detector ? detectorRows() : []),
    ...Object.entries(outputs).map(([name, { state }]) => row(name, state, moods[state])),
  );
  byId("save").hidden = !outputs.ring;
});

export const more = {
  show() {
    showHealth(view.status);
    byId("forget").disabled = !view.settings.changed.length;
  },
};

byId("pause").onclick = () => post("command", { command: view.status.mode === "paused" ? "resume" : "pause" });
byId("reset").onclick = () => post("command", { command: "reset" });
byId("save").onclick = async () => {
  const reply = await post("command", { command: "save" });
  if (reply) toast(`Saved ${reply.file}`);
};
byId("forget").onclick = () => {
  const question = "Forget all that was changed here, and go back to the settings file?";
  if (confirm(`${question}\n\n${view.settings.changed.join(", ")}`)) change({}, "forget");
};
