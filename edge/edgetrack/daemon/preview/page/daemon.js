// Talking to the daemon: its latest view, requests, and changes of settings.

import { byId, toast } from "./shared.js";

const PATIENCE_MS = 15000;

export let view = null;
const waiting = [];

export async function fetchView() {
  const asked = waiting.length;
  const response = await fetch("view", { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const fresh = await response.json();
  // If frames are over a second apart, the last one stands.
  view = { frame: fresh.status.camera.state === "ok" ? view?.frame : undefined, ...fresh };
  for (const wake of waiting.splice(0, asked)) wake();
}

const nextView = () => new Promise((wake) => waiting.push(wake));

// The daemon's reply, or null after showing why there is none.
export async function post(path, body, complain = (words) => toast(words, true)) {
  try {
    const reply = await (await fetch(path, { method: "POST", body: JSON.stringify(body) })).json();
    if (reply.ok) return reply;
    complain(reply.error);
  } catch {
    complain("The daemon does not answer.");
  }
  return null;
}

// Like `post`, but returns once `view` shows the outcome. The tools rest until then, since each builds on it.
export async function change(body, path = "change") {
  byId("tools").disabled = true;
  const reply = await post(path, body);
  if (reply) {
    do await nextView();
    while (view.preparing);
    toast(view.refusal ?? (path === "change" ? "Saved." : "Done."), Boolean(view.refusal));
  }
  byId("tools").disabled = false;
  return reply && !view.refusal ? reply : null;
}
