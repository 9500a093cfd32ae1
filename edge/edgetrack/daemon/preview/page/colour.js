// The tool "Colour": a tap shows what else would match, and a button follows it.

import { change, post, view } from "./daemon.js";
import { byId, setText } from "./shared.js";

const TOO_COMMON = 0.1; // of the picture, for a colour to pick out a target

let lesson = null;

export const colour = {
  aims: () => true,
  async release([x, y]) {
    const reply = await post("teach", { x, y });
    if (!reply) return;
    lesson = reply;
    const matches = `${(100 * lesson.share).toFixed(1)}% of the picture matches`;
    const common = lesson.share > TOO_COMMON;
    Object.assign(byId("colour-verdict"), {
      textContent: common ? `${matches}, so the background probably does too. Tap another colour.` : `${matches}.`,
      className: common ? "fault" : "note",
    });
    byId("swatch").style.setProperty("--colour", lesson.swatch);
    byId("matches").src = `data:image/jpeg;base64,${lesson.picture}`;
    byId("colour-download").href = `data:application/json,${encodeURIComponent(lesson.file)}`;
    setText(byId("colour-kept"), "");
    byId("colour-hint").hidden = true;
    byId("lesson").hidden = false;
  },
};

byId("colour-follow").onclick = async () => {
  if (view.settings.access === "configure") {
    change({ "tracker.profile": "colour", "tracker.colour.taught": lesson.profile });
    return;
  }
  const reply = await change(lesson.profile, "follow-colour");
  if (!reply) return;
  const remedy = `set tracker.profile to "colour", and tracker.colour.file to "${reply.path}"`;
  setText(byId("colour-kept"), `This lasts until the next reload. To keep it, ${remedy}.`);
};
