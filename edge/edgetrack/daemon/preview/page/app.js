// Asks for one frame at a time, and only while the page can be seen.

import { drawOverlay } from "./overlay.js";
import { showPanels, showState } from "./panels.js";
import { byId, post, setText, toast } from "./shared.js";
import { updateTools } from "./tools.js";

const PATIENCE_MS = 15000;
const RETRY_MS = 1000;

let paused = false;

byId("pause").onclick = () => post("command", { command: paused ? "resume" : "pause" });
byId("reset").onclick = () => post("command", { command: "reset" });
byId("save").onclick = async () => {
  const reply = await post("command", { command: "save" });
  if (reply) toast(`Saved ${reply.file}`);
};

function drawCurtain(words) {
  byId("curtain").hidden = !words;
  setText(byId("curtain"), words ?? "");
}

async function show(view) {
  const { frame, status } = view;
  paused = status.mode === "paused";
  if (frame) {
    byId("picture").src = `data:image/jpeg;base64,${frame.picture}`;
    await byId("picture").decode();
    byId("stage").style.setProperty("--aspect", frame.size[0] / frame.size[1]);
    drawOverlay(view);
    drawCurtain(null);
  } else if (status.camera.state === "ok") {
    return; // frames are over a second apart, and the last one stands
  } else {
    drawCurtain(status.camera.fault ? `Camera: ${status.camera.fault}` : "Waiting for a picture…");
  }
  showPanels(view);
  updateTools(view);
}

async function watch() {
  for (;;) {
    while (document.hidden) {
      await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
    }
    try {
      const response = await fetch("view", { signal: AbortSignal.timeout(PATIENCE_MS) });
      if (response.status === 401) return location.reload();
      if (!response.ok) throw new Error(response.statusText);
      await show(await response.json());
    } catch {
      showState("offline", "bad");
      drawCurtain("The daemon does not answer. Trying again…");
      await new Promise((wake) => setTimeout(wake, RETRY_MS));
    }
  }
}

watch();
