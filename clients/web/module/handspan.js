// Handspan's client for web pages, and the element <handspan-reader>. The manual is docs/web.md.
export { Reader, ReaderError } from "./client.js";
export { addTexts } from "./texts.js";
export { ReaderElement } from "./element.js";
