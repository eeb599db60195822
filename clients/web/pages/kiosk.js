// The kiosk page. It watches for people, and enrols them if the gateway has that right.
import { byId, messageOf } from "./dom.js";
import { askForEnrolment } from "./enrolment-form.js";
import { Reader, ReaderElement, ReaderError } from "./handspan.js";
import { offerLanguages } from "./language.js";
import { offerSimulator } from "./simulator.js";

/** How long the outcome of an enrolment is shown. */
const OUTCOME_TIME_MS = 3000;
/** How long to wait after Watch was refused. A kiosk is unattended, so the page never gives up. */
const RETRY_TIME_MS = 5000;

/** @type {Map<string, import("./language.js").TextKey>} */
const FORM_PROBLEMS = new Map([
  ["SubjectExists", "id_taken"],
  ["DuplicateHand", "hand_taken"],
]);

const reader = new Reader();
const view = byId("view", ReaderElement);
const enrolButton = byId("enrol", HTMLButtonElement);
const cancelButton = byId("cancel", HTMLButtonElement);
const notice = byId("notice", HTMLElement);

/** Cancels the call that the page is making: Watch or Enroll. */
let activity = new AbortController();

function startActivity() {
  activity.abort();
  activity = new AbortController();
  return activity.signal;
}

/**
 * Shows the cause of a fault for the staff. The view already shows that the service is gone.
 * @param {unknown} error
 */
function showNotice(error) {
  notice.textContent = error instanceof ReaderError && error.name === "Unreachable" ? "" : messageOf(error);
}

/** The rights and the source may have changed during any pause. */
async function readStatus() {
  const status = await reader.status();
  enrolButton.hidden = !status.rights?.includes("enroll") || !cancelButton.hidden;
  // A camera below the hand sees its mirror image.
  view.toggleAttribute("mirror", status.side === "palm");
  await offerSimulator(reader, status.source, showNotice);
}

/** @param {import("./client.js").Reply} reply */
function onEvent({ event, reason, state, message }) {
  if (event === "waiting" || event === "paused") {
    notice.textContent = reason === "camera" && state !== "starting" ? message : "";
    enrolButton.disabled = event === "paused";
    if (reason !== "service") {
      readStatus().catch(showNotice);
    }
  }
}

async function watch() {
  const signal = startActivity();
  try {
    await reader.watch({ identify: true }, { view, signal, onProgress: onEvent });
  } catch (error) {
    if (!signal.aborted) {
      showNotice(error);
      watchAfter(RETRY_TIME_MS, signal);
    }
  }
}

/**
 * @param {number} timeMs
 * @param {AbortSignal} signal If it aborts meanwhile, the page is already doing something else.
 */
function watchAfter(timeMs, signal) {
  setTimeout(() => signal.aborted || watch(), timeMs);
}

/** @param {boolean} isEnrolling */
function offerCancel(isEnrolling) {
  const [shown, hidden] = isEnrolling ? [cancelButton, enrolButton] : [enrolButton, cancelButton];
  const hadFocus = document.activeElement === hidden;
  hidden.hidden = true;
  shown.hidden = false;
  if (hadFocus) {
    shown.focus();
  }
}

/** @param {import("./language.js").TextKey} [earlierProblem] */
async function enrol(earlierProblem) {
  const signal = startActivity();
  view.show(null);
  const parameters = await askForEnrolment(earlierProblem);
  if (!parameters) {
    watch();
    return;
  }
  offerCancel(true);
  const failure = await reader.enroll(parameters, { view, signal }).then(() => undefined, (error) => error);
  offerCancel(false);
  const problem = FORM_PROBLEMS.get(failure?.name);
  if (signal.aborted) {
    watch();
  } else if (problem) {
    enrol(problem);
  } else {
    if (view.getAttribute("state") === "failed") {
      showNotice(failure);
    }
    watchAfter(OUTCOME_TIME_MS, signal);
  }
}

enrolButton.addEventListener("click", () => enrol());
cancelButton.addEventListener("click", () => activity.abort());
document.addEventListener("keydown", ({ key }) => key === "Escape" && !cancelButton.hidden && activity.abort());
offerLanguages();
watch();
