// What a reply means for the screen, and its words.
import { ReaderError } from "./client.js";
import { findText } from "./texts.js";
/** @typedef {import("./client.js").Reply} Reply */

/**
 * @typedef {"idle" | "waiting" | "hint" | "wait" | "accepted" | "rejected" | "enrolled" | "captured" |
 *   "timeout" | "locked" | "busy" | "camera" | "offline" | "failed"} State
 */

/** @typedef {{state: State, reply: Reply}} Scene */

/** @type {Map<unknown, State>} */
const ERROR_STATES = new Map([
  ["Timeout", "timeout"],
  ["Locked", "locked"],
  ["Busy", "busy"],
  ["CameraUnavailable", "camera"],
  ["Unreachable", "offline"],
  ["Stopping", "offline"],
  ["EventsUnread", "offline"],
]);

/** @type {Map<unknown, State>} */
const PAUSE_STATES = new Map([
  ["camera", "camera"],
  ["service", "offline"],
]);

/** @type {Map<unknown, State>} */
const HINT_STATES = new Map([
  ["place_hand", "waiting"],
  ["wait", "wait"],
]);

/**
 * Returns nothing for an event that a later service has added.
 * @param {Reply | ReaderError | null} reply
 * @returns {Scene | undefined}
 */
export function sceneOf(reply) {
  if (reply === null) {
    return { state: "idle", reply: {} };
  }
  if (reply instanceof ReaderError) {
    return { state: ERROR_STATES.get(reply.name) ?? "failed", reply: {} };
  }
  if (reply.event === "paused") {
    // A camera that is only starting has no fault.
    const state = reply.state === "starting" ? undefined : PAUSE_STATES.get(reply.reason);
    return { state: state ?? "busy", reply: {} };
  }
  if (reply.event === "waiting" || reply.event === "left") {
    return { state: "waiting", reply: { hint: "place_hand" } };
  }
  if (reply.event === "arrived") {
    return { state: "hint", reply: { hint: "hold_still" } };
  }
  // Every no-match looks the same. Its reason would tell a stranger that their hand is near someone's.
  if (typeof reply.match === "boolean") {
    return { state: reply.match ? "accepted" : "rejected", reply };
  }
  if (reply.record) {
    return { state: reply.subject ? "enrolled" : "captured", reply };
  }
  return reply.hint || reply.advice ? { state: HINT_STATES.get(reply.hint) ?? "hint", reply } : undefined;
}

/**
 * @param {string} text
 * @param {Record<string, unknown>} values
 */
function filled(text, values) {
  return text.replace(/\{(\w+)\}/g, (field, name) => String(values[name] ?? field));
}

/**
 * @param {Scene} scene
 * @param {string} wantedLanguage
 * @returns {{language: string, heading: string, detail: string, progress: string}}
 */
export function wordsOf({ state, reply }, wantedLanguage) {
  const fingers = reply.hint_fingers ?? reply.fingers_off_pegs ?? [];
  const key = state === "hint" || state === "waiting" ? reply.hint ?? "" : state;
  const keys = fingers.length > 0 ? [`${key}_fingers`, key] : [key];
  const { language, text } = findText(wantedLanguage, keys) ?? { language: "en", text: reply.advice ?? "" };
  const names = fingers.map((finger) => findText(language, [finger])?.text ?? finger);
  // TypeScript 4.8 has no types for Intl.ListFormat.
  const list = new /** @type {any} */ (Intl).ListFormat(language).format(names);
  const [heading, ...detail] = filled(text, { fingers: list, seconds: reply.retry_after_s }).split("\n");
  const counts = { done: reply.placements_done ?? 0, needed: reply.placements_needed };
  return {
    language,
    heading,
    detail: detail.join(" "),
    progress: counts.needed ? filled(findText(language, ["progress"])?.text ?? "", counts) : "",
  };
}
