// The table of a calibration's checks.
import { byId } from "./dom.js";

const table = byId("table", HTMLTableElement);
const rows = byId("checks", HTMLTableSectionElement);
const conclusion = byId("conclusion", HTMLElement);

/** @param {Record<string, any>} check The type Check of the interface. */
function addCheck(check) {
  const row = rows.insertRow();
  row.className = check.passes ? "pass" : "fail";
  const title = row.appendChild(document.createElement("th"));
  title.scope = "row";
  title.textContent = `${check.title}, ${check.unit}`;
  const pass = check.raw_passes ? "✓ pass" : "✓ pass, corrected";
  const limit = check.clause ? `${check.limit} (${check.clause})` : check.limit;
  for (const cell of [check.raw, check.corrected ?? "", limit, check.passes ? pass : "✗ FAIL"]) {
    row.insertCell().textContent = String(cell);
  }
  if (check.advice) {
    const advice = rows.insertRow();
    advice.className = "advice";
    Object.assign(advice.insertCell(), { colSpan: row.cells.length, textContent: check.advice });
  }
}

/** @param {import("./client.js").Reply} reply The last reply of Calibrate. */
export function showChecks({ calibration, checks, orientation, hand_problem }) {
  byId("orientation", HTMLElement).textContent = `Side: ${orientation.summary} ${hand_problem ?? ""}`;
  /** @type {Record<string, any>[]} */
  const all = checks ?? [];
  rows.replaceChildren();
  all.forEach(addCheck);
  table.hidden = all.length === 0;
  const failed = all.filter((check) => !check.passes).length;
  const made = new Date(1000 * calibration.made).toLocaleString();
  const verdict = failed > 0 ? `It fails ${failed} of ${all.length} checks.` : "It passes every check.";
  conclusion.textContent =
    calibration.state === "calibrated" ? `The calibration of ${made} is in force. ${verdict}` : calibration.message;
}
