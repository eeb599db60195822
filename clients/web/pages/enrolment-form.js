// The dialog that asks whom to enrol.
import { byId } from "./dom.js";
import { textOf } from "./language.js";

/** The service's limit on an id. */
const MAX_ID_BYTES = 256;
/** The dialog closes if it is left alone, because nobody is identified while it is open. */
const IDLE_TIME_MS = 60000;

const dialog = byId("enrolment", HTMLDialogElement);
const form = byId("enrolment-form", HTMLFormElement);
const subject = byId("subject", HTMLInputElement);
const bothHands = byId("both-hands", HTMLInputElement);
const problem = byId("enrolment-problem", HTMLElement);
let idleTimer = 0;

function restartIdleTimer() {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => dialog.close(), IDLE_TIME_MS);
}

/** @param {import("./language.js").TextKey | undefined} key */
function showProblem(key) {
  problem.textContent = key ? textOf(key) : "";
  subject.setAttribute("aria-invalid", String(Boolean(key)));
}

for (const key of byId("keypad", HTMLElement).querySelectorAll("button")) {
  key.addEventListener("click", () => {
    subject.value = key.value ? subject.value + key.value : Array.from(subject.value).slice(0, -1).join("");
  });
}
for (const type of ["click", "keydown", "input"]) {
  dialog.addEventListener(type, restartIdleTimer);
}
byId("enrolment-close", HTMLElement).addEventListener("click", () => dialog.close());

/**
 * Resolves with the parameters for Enroll, or with nothing if the person cancels.
 * @param {import("./language.js").TextKey} [earlierProblem] Why the last entry failed. That entry is kept.
 * @returns {Promise<{subject: string, hand: string} | undefined>}
 */
export function askForEnrolment(earlierProblem) {
  if (!earlierProblem) {
    form.reset();
  }
  dialog.showModal();
  showProblem(earlierProblem);
  restartIdleTimer();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      if (!dialog.open) {
        clearTimeout(idleTimer);
        resolve(undefined);
      }
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      // An on-screen keyboard adds a space after a word, which nobody could see in the id.
      const id = subject.value.trim();
      if (id === "" || new TextEncoder().encode(id).length > MAX_ID_BYTES) {
        showProblem(id === "" ? "id_missing" : "id_too_long");
        subject.focus();
        return;
      }
      resolve({ subject: id, hand: bothHands.checked ? "both" : "any" });
      dialog.close();
    };
  });
}
