// Asks for one frame at a time, and only while the page can be seen. Hands the pointer to the tool in use.
// A tool may have enter() and show(). If it aims(), it gets press, move and release, with [x, y] in fractions
// of the picture.

import { areas } from "./areas.js";
import { broker } from "./broker.js";
import { colour } from "./colour.js";
import { fetchView, view } from "./daemon.js";
import { drawOverlay } from "./overlay.js";
import { follow, turn } from "./setup.js";
import { byId, clamp, setText, sketch } from "./shared.js";
import { more, showHeader, showState } from "./status.js";
import { watch } from "./watch.js";

const RETRY_MS = 1000;
const TOOLS = { watch, follow, turn, areas, colour, broker, more };

const stage = byId("stage");
let tool = watch;
let isPressed = false;

function chooseTool({ target: { value } }) {
  tool = TOOLS[value];
  for (const name in TOOLS) byId(name).hidden = name !== value;
  sketch();
  tool.enter?.();
  if (view) tool.show?.();
}

function pointOf(event) {
  const { left, top, width, height } = stage.getBoundingClientRect();
  return [clamp((event.clientX - left) / width, 0, 1), clamp((event.clientY - top) / height, 0, 1)];
}

stage.onpointerdown = (event) => {
  if (event.button || !event.isPrimary || !view?.frame || !tool.aims?.() || byId("tools").disabled) return;
  isPressed = true;
  stage.setPointerCapture(event.pointerId);
  tool.press?.(pointOf(event));
};
stage.onpointermove = (event) => {
  if (isPressed && event.isPrimary) tool.move?.(pointOf(event));
};
stage.onpointerup = stage.onpointercancel = (event) => {
  if (!isPressed || !event.isPrimary) return;
  isPressed = false;
  if (event.type === "pointerup") tool.release(pointOf(event));
  else if (tool === watch) sketch();
};

function drawCurtain(words) {
  byId("curtain").hidden = !words;
  setText(byId("curtain"), words ?? "");
}

async function show() {
  const { frame, status, settings } = view;
  if (frame) {
    const picture = byId("picture").cloneNode(); // decoded aside, so that it appears together with its boxes
    picture.src = `data:image/jpeg;base64,${frame.picture}`;
    await picture.decode();
    byId("picture").replaceWith(picture);
    stage.style.setProperty("--aspect", frame.size[0] / frame.size[1]);
    drawOverlay(view);
    drawCurtain(null);
  } else {
    drawCurtain(status.camera.fault ? `Camera: ${status.camera.fault}` : "Waiting for a picture…");
  }
  document.body.dataset.granted = settings.access;
  if (!document.querySelector("label:has([name=tool]:checked)").offsetParent) {
    document.querySelector("[name=tool]").click(); // the owner has taken this tool away
  }
  stage.classList.toggle("aiming", Boolean(tool.aims?.()));
  showHeader();
  tool.show?.();
}

for (const choice of document.querySelectorAll("[name=tool]")) choice.onchange = chooseTool;

async function run() {
  for (;;) {
    while (document.hidden) {
      await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
    }
    try {
      await fetchView();
      await show();
    } catch {
      showState("offline", "bad");
      drawCurtain("The daemon does not answer. Trying again…");
      await new Promise((wake) => setTimeout(wake, RETRY_MS));
    }
  }
}

run();
