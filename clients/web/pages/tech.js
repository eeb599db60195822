// The technicians' page: the live picture and the guided calibration.
import { showChecks } from "./checks-table.js";
import { byId, messageOf } from "./dom.js";
import { Reader } from "./handspan.js";
import { clearPicture, showPicture } from "./live-picture.js";

/** The largest picture that the service sends, so that most cameras are shown pixel for pixel. */
const PICTURE_SIDE = 2048;
const RETRY_TIME_MS = 2000;
const PICTURE_IS_OFF = "The live picture is off.";

const reader = new Reader();
const problem = byId("problem", HTMLElement);
const step = byId("step", HTMLElement);
const advice = byId("advice", HTMLElement);
const progress = byId("progress", HTMLProgressElement);
const form = byId("calibration-form", HTMLFormElement);
const previewButton = byId("preview", HTMLButtonElement);
const calibrateButton = byId("calibrate", HTMLButtonElement);
const stopButton = byId("stop", HTMLButtonElement);
const rollbackButton = byId("rollback", HTMLButtonElement);

/** Cancels the call that has the reader. */
let activity = new AbortController();
/** Settles once that call has ended. */
let activityEnd = Promise.resolve();

/** @param {import("./client.js").Reply} reply */
function showProgress(reply) {
  const stepText = reply.step_name ? `Step ${reply.step_number} of ${reply.step_count}: ${reply.step_name}` : "";
  const adviceText = reply.advice ?? "";
  // A screen reader repeats a text each time that it is set.
  if (step.textContent !== stepText || advice.textContent !== adviceText) {
    step.textContent = stepText;
    advice.textContent = adviceText;
  }
  progress.hidden = !reply.step_name;
  progress.value = reply.progress ?? 0;
  showPicture(reply);
}

/** @param {"Preview" | "Calibrate" | undefined} method The call that is under way. */
function showActivity(method) {
  previewButton.setAttribute("aria-pressed", String(method === "Preview"));
  previewButton.disabled = calibrateButton.disabled = rollbackButton.disabled = method === "Calibrate";
  stopButton.disabled = method !== "Calibrate";
  showProgress({ advice: method ? "" : PICTURE_IS_OFF });
  clearPicture();
}

/**
 * Ends the page's other call, and makes this one.
 * @param {"Preview" | "Calibrate"} method
 * @param {Record<string, unknown>} parameters
 */
function start(method, parameters) {
  activity.abort();
  activity = new AbortController();
  const { signal } = activity;
  activityEnd = activityEnd.then(async () => {
    problem.textContent = "";
    showActivity(method);
    try {
      const reply = await reader.call(method, parameters, { signal, onProgress: showProgress });
      if (method === "Calibrate") {
        showChecks(reply);
        byId("result-title", HTMLElement).focus();
        byId("result", HTMLElement).scrollIntoView();
      }
    } catch (error) {
      if (!signal.aborted) {
        problem.textContent = messageOf(error);
        problem.scrollIntoView({ block: "nearest" });
      }
    }
    showActivity(undefined);
  });
}

/** @param {Event} event */
function calibrate(event) {
  event.preventDefault();
  const fields = new FormData(form);
  const steps = fields.getAll("steps");
  const hand = fields.has("hand");
  if (steps.length === 0 && !hand) {
    problem.textContent = "No step is chosen. Tick at least one.";
    return;
  }
  const number = (/** @type {string} */ name) => (fields.get(name) ? Number(fields.get(name)) : null);
  start("Calibrate", {
    steps,
    hand,
    board: fields.get("board") || null,
    square_mm: number("square_mm"),
    ruler_mm: number("ruler_mm"),
    board_height_mm: number("board_height_mm"),
    outline: true,
    picture_side: PICTURE_SIDE,
  });
  byId("live", HTMLElement).scrollIntoView({ block: "nearest" });
}

const startPreview = () => start("Preview", { picture_side: PICTURE_SIDE });
const isPreviewing = () => previewButton.getAttribute("aria-pressed") === "true";

async function load() {
  try {
    const { camera, rights } = await reader.status();
    byId("camera", HTMLElement).textContent = [camera.name, camera.mode].filter(Boolean).join(", ");
    if (!rights?.includes("tech")) {
      problem.textContent =
        "This page needs the group handspan-tech. Add the gateway's user to it, and restart handspan-web.";
      return;
    }
    showChecks(await reader.call("Calibrate", { steps: [] }));
    byId("tools", HTMLElement).hidden = false;
    startPreview();
  } catch (error) {
    problem.textContent = messageOf(error);
    setTimeout(load, RETRY_TIME_MS);
  }
}

form.addEventListener("submit", calibrate);
previewButton.addEventListener("click", () => (isPreviewing() ? activity.abort() : startPreview()));
stopButton.addEventListener("click", () => activity.abort());
rollbackButton.addEventListener("click", () => start("Calibrate", { rollback: true }));
// A picture that nobody sees must not keep the kiosk paused.
document.addEventListener("visibilitychange", () => document.hidden && isPreviewing() && activity.abort());
load();
