// The tool "Broker": its address and login, and a test of them. The daemon never sends us a password.

import { change, post, view } from "./daemon.js";
import { byId, setText, whenChanged } from "./shared.js";

let verdict = null; // of the last test: [words, mood]. Without one, the running link's state is shown.

function entered() {
  const [url, username] = ["broker-url", "broker-user"].map((id) => byId(id).value.trim());
  const password = byId("broker-password").value;
  return {
    "mqtt.url": url,
    "mqtt.username": username,
    "mqtt.home_assistant": Boolean(url) && byId("home-assistant").checked,
    // Left out, the stored one is kept for as long as the address is.
    ...((password || !username) && { "mqtt.password": password }),
  };
}

const fill = whenChanged(({ url, username, home_assistant }) => {
  byId("broker-url").value = url;
  byId("broker-user").value = username;
  byId("home-assistant").checked = home_assistant || !url;
});

function linkState() {
  const link = view.status.outputs.mqtt;
  if (!link) return ["No broker is in use. For TLS, begin the address with mqtts://", "note"];
  if (link.fault) return [link.fault, "fault"];
  return link.state === "ok" ? ["Connected.", "fine"] : ["Connecting…", "note"];
}

export const broker = {
  show() {
    const saved = view.settings.broker;
    fill(saved);
    const isKept = saved.username && byId("broker-url").value.trim() === saved.url;
    byId("broker-password").placeholder = isKept ? "unchanged" : "";
    const [words, mood] = verdict ?? linkState();
    setText(byId("broker-verdict"), words);
    byId("broker-verdict").className = mood;
  },
};

byId("broker").oninput = () => (verdict = null);

byId("broker-test").onclick = async ({ target: button }) => {
  button.disabled = true;
  verdict = ["Testing…", "note"];
  if (await post("test-broker", entered(), (fault) => (verdict = [fault, "fault"]))) {
    verdict = ["It works. Save it to use it.", "fine"];
  }
  button.disabled = false;
};

byId("broker").onsubmit = async (event) => {
  event.preventDefault();
  verdict = null;
  if (await change(entered())) byId("broker-password").value = "";
};
