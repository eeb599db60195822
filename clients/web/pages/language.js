// The kiosk page's own words, and its choice of language. The hints are in the module.
import { byId } from "./dom.js";

const ENGLISH = {
  title: "Hand reader",
  language: "Language",
  enrol: "Enrol",
  subject: "Name or number",
  erase: "Erase",
  both_hands: "Both hands",
  start: "Start",
  cancel: "Cancel",
  id_missing: "Enter a name or a number.",
  id_too_long: "That is too long. Enter a shorter one.",
  id_taken: "That one is already enrolled. Enter another.",
  hand_taken: "This hand is already enrolled. Please ask for help.",
};

/** @typedef {keyof ENGLISH} TextKey */

/** @type {Record<string, Record<TextKey, string>>} */
const TEXTS = {
  en: ENGLISH,
  de: {
    title: "Handlesegerät",
    language: "Sprache",
    enrol: "Registrieren",
    subject: "Name oder Nummer",
    erase: "Löschen",
    both_hands: "Beide Hände",
    start: "Starten",
    cancel: "Abbrechen",
    id_missing: "Geben Sie einen Namen oder eine Nummer ein.",
    id_too_long: "Das ist zu lang. Bitte kürzen Sie die Eingabe.",
    id_taken: "Diese Kennung ist schon registriert. Geben Sie eine andere ein.",
    hand_taken: "Diese Hand ist schon registriert. Bitte wenden Sie sich an das Personal.",
  },
  fr: {
    title: "Lecteur de main",
    language: "Langue",
    enrol: "S’inscrire",
    subject: "Nom ou numéro",
    erase: "Effacer",
    both_hands: "Les deux mains",
    start: "Commencer",
    cancel: "Annuler",
    id_missing: "Saisissez un nom ou un numéro.",
    id_too_long: "C’est trop long. Raccourcissez la saisie.",
    id_taken: "Cet identifiant est déjà inscrit. Saisissez-en un autre.",
    hand_taken: "Cette main est déjà inscrite. Veuillez demander de l’aide.",
  },
  es: {
    title: "Lector de mano",
    language: "Idioma",
    enrol: "Registrarse",
    subject: "Nombre o número",
    erase: "Borrar",
    both_hands: "Las dos manos",
    start: "Empezar",
    cancel: "Cancelar",
    id_missing: "Escriba un nombre o un número.",
    id_too_long: "Es demasiado largo. Escriba uno más corto.",
    id_taken: "Ese identificador ya está registrado. Escriba otro.",
    hand_taken: "Esta mano ya está registrada. Pida ayuda.",
  },
};

/** @param {TextKey} key */
export function textOf(key) {
  return TEXTS[document.documentElement.lang][key];
}

const buttons = Array.from(byId("languages", HTMLElement).querySelectorAll("button"));

/** @param {string} language */
function setLanguage(language) {
  document.documentElement.lang = language;
  for (const element of document.querySelectorAll("[data-text]")) {
    element.textContent = textOf(/** @type {TextKey} */ (element.getAttribute("data-text")));
  }
  for (const element of document.querySelectorAll("[data-label]")) {
    element.setAttribute("aria-label", textOf(/** @type {TextKey} */ (element.getAttribute("data-label"))));
  }
  for (const button of buttons) {
    button.setAttribute("aria-pressed", String(button.lang === language));
  }
}

/** Starts in the language of `?lang=`, or else in the browser's. */
export function offerLanguages() {
  const wanted = [new URLSearchParams(location.search).get("lang") ?? "", ...navigator.languages];
  const primary = wanted.map((tag) => tag.toLowerCase().split("-")[0]);
  setLanguage(primary.find((language) => Object.keys(TEXTS).includes(language)) ?? "en");
  for (const button of buttons) {
    button.addEventListener("click", () => setLanguage(button.lang));
  }
}
