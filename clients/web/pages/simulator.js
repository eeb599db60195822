// The buttons that direct the simulated person. A button's name is a field of Simulate. It sets that field to
// its value, which is JSON, or else switches the field on and off.
import { byId } from "./dom.js";

const panel = byId("simulator", HTMLElement);
const buttons = Array.from(panel.querySelectorAll("button"));

/** @param {import("./handspan.js").Reader} reader */
async function direct(reader, parameters = {}) {
  const direction = await reader.call("Simulate", parameters);
  for (const button of buttons) {
    const isPressed = JSON.stringify(direction[button.name]) === (button.value || "true");
    button.setAttribute("aria-pressed", String(isPressed));
  }
}

/**
 * Shows the buttons only if the source is the simulator.
 * @param {import("./handspan.js").Reader} reader
 * @param {string} source
 * @param {(error: unknown) => void} onError
 */
export async function offerSimulator(reader, source, onError) {
  for (const button of buttons) {
    button.onclick = () => {
      const value = button.value ? JSON.parse(button.value) : button.getAttribute("aria-pressed") !== "true";
      direct(reader, { [button.name]: value }).catch(onError);
    };
  }
  if (source === "sim") {
    await direct(reader);
  }
  panel.hidden = source !== "sim";
}
