// The pictures of <handspan-reader>, in a square of 100 by 100.

/** An outline's point this near to the frame's edge, as a part of the frame's size, is on that edge. */
const EDGE_MARGIN = 0.01;

const CIRCLE = "M50 22a28 28 0 1 0 0 56a28 28 0 1 0 0-56z";
const OCTAGON = "M38.4 22h23.2L78 38.4v23.2L61.6 78H38.4L22 61.6V38.4z";
const TRIANGLE = "M50 21L81 75H19z";
const SQUARE = "M34 24h32a10 10 0 0 1 10 10v32a10 10 0 0 1-10 10H34a10 10 0 0 1-10-10V34a10 10 0 0 1 10-10z";
const TICK = { shape: CIRCLE, mark: "M36 51l10 10l19-21" };
const CLOCK = { shape: CIRCLE, mark: "M50 34v17l11 7" };
const WARNING = { shape: TRIANGLE, mark: "M50 41v15M50 66.5v.1" };

/**
 * Each outcome has a sign of its own, so that none is told by its colour alone.
 * @type {Partial<Record<string, {shape: string, mark: string}>>}
 */
export const SIGNS = {
  accepted: TICK,
  enrolled: TICK,
  captured: TICK,
  rejected: { shape: OCTAGON, mark: "M39 39l22 22M61 39L39 61" },
  locked: { shape: OCTAGON, mark: "M35 50h30" },
  wait: CLOCK,
  timeout: CLOCK,
  busy: { shape: CIRCLE, mark: "M42.5 39v22M57.5 39v22" },
  camera: WARNING,
  failed: WARNING,
  offline: { shape: SQUARE, mark: "M50 35v14M40.5 41a14 14 0 1 0 19 0" },
};

/** An open right hand, which shows where and how to place one. */
export const OPEN_HAND =
  "M42 101C42 93 41 88 37.5 83C33 77 25 68 18.5 59.5C15 54.5 21 49.5 25.5 53.5" +
  "L33.5 61.5Q37.5 64.5 37.5 58.5L31.5 23C30.5 16.5 38.5 15 40 21.5L45.3 45Q46.6 47.5 47 45" +
  "L47.3 15.5C47.4 9 56 9 56.1 15.5L56.5 45Q57.2 47.5 58.2 45.3L63.5 21.5C65 15.5 72.8 17 71.7 23.5" +
  "L67 49Q67.2 51.8 68.8 49.8L77 35.5C80 30.5 86.3 34 83.8 39.5L75 59.5C73.5 70 73 78 69.5 86" +
  "C68 90 68 95 68 101";

/**
 * @param {string} name
 * @param {Record<string, string>} attributes
 */
export function svgElement(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    element.setAttribute(key, value);
  }
  return element;
}

/**
 * The clockwise quarter turns that bring the arm to the bottom. The arm is where the outline runs along the
 * frame's edge. Returns nothing if it touches no edge.
 * @param {number[][]} outline
 * @param {{width: number, height: number}} frame
 */
export function turnsToUpright(outline, { width, height }) {
  const margin = EDGE_MARGIN * Math.max(width, height);
  const counts = [
    outline.filter(([, y]) => y > height - margin),
    outline.filter(([x]) => x > width - margin),
    outline.filter(([, y]) => y < margin),
    outline.filter(([x]) => x < margin),
  ].map((points) => points.length);
  const most = Math.max(...counts);
  return most > 0 ? counts.indexOf(most) : undefined;
}

/**
 * The outline as a path, with the turned frame standing on the square's lower edge.
 * @param {number[][]} outline
 * @param {{width: number, height: number}} frame
 * @param {number} turns
 */
export function outlinePath(outline, { width, height }, turns) {
  // The frame reaches a little below the square, which hides the line across the arm.
  const bottom = 102;
  const scale = 100 / Math.max(width, height);
  const [cos, sin] = [Math.cos((turns * Math.PI) / 2), Math.sin((turns * Math.PI) / 2)];
  const centreY = bottom - (scale * (turns % 2 === 0 ? height : width)) / 2;
  const points = outline.map(([frameX, frameY]) => {
    const [x, y] = [scale * (frameX - width / 2), scale * (frameY - height / 2)];
    return `${(50 + x * cos - y * sin).toFixed(2)} ${(centreY + x * sin + y * cos).toFixed(2)}`;
  });
  return points.length > 0 ? `M${points.join("L")}z` : "";
}
