"""Tests the pages and the module in headless Chromium, with the real gateway and service.

If HANDSPAN_SCREENSHOTS names a folder, each state is saved there in landscape and in portrait.
"""
import os
import re
import time
import unittest
from pathlib import Path

from browser import Site, set_screen, start_browser
from gateway import Gateway
from programs import ROOT, Service, wait_for
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

LANDSCAPE, PORTRAIT = (1280, 800), (800, 1280)
LANGUAGES = ["en", "de", "fr", "es"]
VIEW = "document.querySelector('handspan-reader')"
HTML_ID = "<img src=x onerror=\"document.title='run'\"><b>Zoë</b> &amp;"


def setUpModule():
    global browser
    browser = start_browser()
    unittest.addModuleCleanup(browser.quit)
    set_screen(browser, *LANDSCAPE)


def screenshot(name):
    if folder := os.environ.get("HANDSPAN_SCREENSHOTS"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for orientation, size in (("portrait", PORTRAIT), ("landscape", LANDSCAPE)):
            set_screen(browser, *size)
            time.sleep(0.3)
            browser.save_screenshot(f"{folder}/{name}-{orientation}.png")


def find(selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def press(*keys):
    ActionChains(browser).send_keys(*keys).perform()


def shown():
    """The element's state and its words, which are what a screen reader is told."""
    return browser.execute_script(f"""
        const words = {VIEW}?.shadowRoot?.querySelector('[role=status]').innerText ?? '';
        return `${{{VIEW}?.getAttribute('state')}}: ${{words.replace(/\\n+/g, ' | ')}}`""")


def expect(start):
    return wait_for(lambda: (now := shown()).startswith(start) and now, lambda: f"Shown: {shown()}")


def run_async(body, *arguments):
    """Runs JavaScript that may use `await`, `args` and the module as `handspan`."""
    return browser.execute_script(
        f"return import('/handspan.js').then(async (handspan) => {{ const args = arguments; {body} }})",
        *arguments)


class BrowserCase(unittest.TestCase):
    settings = "[reader]\nppcm = 45.0"

    def setUp(self):
        self.service = Service(self.settings)
        self.addCleanup(self.service.close)
        self.simulate(present=False)

    def simulate(self, **direction):
        self.service.call("Simulate", **direction)

    def start_gateway(self, *flags, **options):
        self.gateway = Gateway(self.service.socket, *flags, **options)
        self.addCleanup(self.gateway.close)
        self.addCleanup(self.leave_page)

    def leave_page(self):
        errors = [entry["message"] for entry in browser.get_log("browser") if entry["source"] != "network"]
        browser.get("about:blank")
        self.assertEqual(errors, [])

    def open_kiosk(self, **options):
        self.start_gateway(**options)
        browser.get(self.gateway.url())
        expect("waiting: Place your hand")
        wait_for(find("#simulator").is_displayed)

    def enrol_by_socket(self, subject):
        self.simulate(present=True)
        self.service.call("Enroll", subject=subject)
        self.simulate(present=False)


class Kiosk(BrowserCase):
    def test_enrols_an_id_that_holds_html_by_keyboard_then_accepts_and_rejects(self):
        self.open_kiosk()
        screenshot("waiting")
        press(*[Keys.TAB] * 5, Keys.ENTER)
        wait_for(find("dialog").is_displayed)
        press(Keys.ENTER)
        self.assertEqual(find("#enrolment-problem").text, "Enter a name or a number.")
        screenshot("enrolment-form")
        press(HTML_ID, Keys.ENTER)
        self.assertIn("0 of 3 done", wait_for(lambda: "done" in shown() and shown()))
        screenshot("enrolling")
        # The outcome is shown only for a few seconds, which a slow machine could miss by polling.
        browser.execute_script(f"""
            const words = {VIEW}.shadowRoot.querySelector('[role=status]');
            window.told = [];
            new MutationObserver(() => told.push(words.textContent))
                .observe(words, {{ subtree: true, childList: true }})""")
        self.simulate(present=True)
        wait_for(lambda: f"You are enrolled{HTML_ID}" in browser.execute_script("return told"), shown)
        self.assertIn("Lift your hand2 of 3 done", browser.execute_script("return told"))
        screenshot("enrolled")
        self.assertEqual(self.service.call("List")["subjects"], [HTML_ID])

        self.assertEqual(expect("accepted"), f"accepted: Welcome | {HTML_ID}")
        self.assertIsNone(browser.execute_script(f"return {VIEW}.shadowRoot.querySelector('img, b')"))
        self.assertEqual(browser.title, "Handspan")
        screenshot("accepted")

        find("button[name=person][value='2']").click()
        self.assertNotRegex(expect("rejected: Not recognised"), r"\d|Zoë")
        screenshot("rejected")
        find("button[name=present]").click()
        expect("waiting")

    def test_the_keypad_a_taken_id_and_cancelling(self):
        self.enrol_by_socket("42")
        self.open_kiosk()
        find("#enrol").click()
        for key in ("4", "7", "", "2"):
            find(f"#keypad [value='{key}']").click()
        find("dialog .primary").click()
        wait_for(lambda: "already enrolled" in find("#enrolment-problem").text)
        find("#keypad [value='0']").click()
        find("#both-hands").click()
        find("dialog .primary").click()
        wait_for(lambda: "0 of 6 done" in shown(), shown)
        find("#cancel").click()
        wait_for(lambda: not self.service.call("Status")["busy"])
        self.assertNotIn("done", expect("waiting"))
        self.assertEqual(self.service.call("List")["subjects"], ["42"])

    def test_hints_come_with_the_outline_in_the_chosen_language(self):
        self.open_kiosk()
        self.simulate(present=True, restless=True)
        expect("hint: Hold still")
        outline = f"return {VIEW}.shadowRoot.querySelector('.outline').getBBox().height"
        wait_for(lambda: browser.execute_script(outline) > 50)
        screenshot("hold-still")
        self.simulate(fingers_closed=True)
        for language, heading in (("de", "Finger spreizen"), ("fr", "Écartez les doigts"),
                                  ("es", "Separe los dedos"), ("en", "Spread your fingers")):
            find(f"#languages [lang={language}]").click()
            expect(f"hint: {heading}")
            screenshot(f"spread-fingers-{language}")

    def test_recovers_from_an_unplug_and_from_restarts(self):
        self.enrol_by_socket("alice")
        self.open_kiosk()
        find("button[name=unplugged]").click()
        expect("camera: Camera fault")
        self.assertEqual(find("#notice").text, self.service.call("Status")["camera"]["message"])
        screenshot("camera")
        find("button[name=unplugged]").click()
        expect("waiting")

        self.gateway.stop()
        expect("offline: Out of service")
        self.gateway.start()
        expect("waiting")

        self.service.stop()
        expect("offline: Out of service")
        self.assertFalse(find("#enrol").is_enabled())
        screenshot("offline")
        self.service.start()
        self.simulate(present=True)
        expect("accepted: Welcome | alice")

    def test_pauses_for_a_technician_until_that_tab_is_closed(self):
        self.open_kiosk()
        kiosk = browser.current_window_handle
        browser.switch_to.new_window("window")
        technician = browser.current_window_handle
        browser.get(self.gateway.url("/tech"))
        browser.switch_to.window(kiosk)
        expect("busy: One moment")
        screenshot("busy")
        browser.switch_to.window(technician)
        browser.close()
        browser.switch_to.window(kiosk)
        expect("waiting")


@unittest.skipUnless(os.geteuid() == 0, "only root can run the gateway as another user")
class KioskAsAnotherUser(BrowserCase):
    def test_offers_only_what_the_gateway_may_do(self):
        self.open_kiosk(rights=["use"])
        self.assertFalse(find("#enrol").is_displayed())
        browser.get(self.gateway.url("/tech"))
        wait_for(lambda: "needs the group handspan-tech" in find("#problem").text)
        self.assertFalse(find("#tools").is_displayed())


class Module(BrowserCase):
    def test_the_ten_line_example_verifies_from_an_allowed_origin_only(self):
        self.enrol_by_socket("alice")
        allowed, foreign = Site(), Site()
        self.addCleanup(allowed.close)
        self.addCleanup(foreign.close)
        self.start_gateway("--allow-origin", allowed.origin)
        example = (ROOT / "examples/verify.html").read_text()
        self.assertLessEqual(len(example.splitlines()), 10)
        allowed.page = example.replace("http://127.0.0.1:8470", self.gateway.origin)
        for person, title in ((1, "It is alice"), (2, "It is not alice")):
            self.simulate(person=person, present=True)
            browser.get(f"{allowed.origin}/?token={self.gateway.token}")
            wait_for(lambda: browser.title == title, shown)
        screenshot("example")

        browser.get(foreign.origin)
        opens = """return new Promise((resolve) => Object.assign(new WebSocket(arguments[0]),
                       { onopen: () => resolve(true), onerror: () => resolve(false) }))"""
        self.assertFalse(browser.execute_script(opens, self.gateway.url("/varlink").replace("http", "ws")))

    def test_calls_resolve_reject_and_cancel(self):
        self.open_kiosk()
        self.assertEqual(run_async("return Object.keys(handspan)"),
                         ["Reader", "ReaderElement", "ReaderError", "addTexts"])
        failure = "return new handspan.Reader(args[0]).verify({subject: 'nobody'}).catch((e) => e.name)"
        self.assertEqual(run_async(failure, {}), "NoSuchSubject")
        self.assertEqual(run_async(failure, {"token": "wrong"}), "Unreachable")
        self.assertEqual(run_async("""
            const stop = new AbortController();
            return new handspan.Reader().identify({}, { signal: stop.signal, onProgress: () => stop.abort() })
                .catch((error) => error.name)"""), "AbortError")
        wait_for(lambda: not self.service.call("Status")["busy"])
        self.simulate(present=True)
        self.assertTrue(run_async("""
            const reader = new handspan.Reader();
            const { record } = await reader.capture();
            return (await reader.verifyRecord({ record, lift_first: true })).match"""))

    def test_every_hint_and_state_has_words_in_each_language_that_fit(self):
        self.open_kiosk()
        hints = re.findall(r'^    \{"(\w+)",', (ROOT / "imaging/hint.h").read_text(), re.MULTILINE)
        self.assertIn("show_skin", hints)
        replies = [{"hint": hint, "retry_after_s": 7} for hint in {*hints, "wait"}]
        replies += [{"hint": hint, "hint_fingers": ["thumb", "index", "middle", "ring", "little"]}
                    for hint in ("spread_fingers", "hold_still", "uncover_finger")]
        replies += [{"hint": "touch_pegs", "fingers_off_pegs": ["ring"], "placements_needed": 6},
                    {"match": True, "subject": "W" * 256}, {"match": False}, {"record": "A"},
                    {"record": "A", "subject": "a"}]
        errors = ["Timeout", "Locked", "Busy", "CameraUnavailable", "Unreachable", "Failed"]
        for size in (PORTRAIT, LANDSCAPE):
            set_screen(browser, *size)
            rows = run_async(f"""
                const view = {VIEW}, words = view.shadowRoot.querySelector('[role=status]');
                const errors = args[1].map((name) => new handspan.ReaderError(name, {{}}));
                return [...args[0], ...errors].map((reply) => args[2].map((language) => {{
                    view.lang = language;
                    view.show(reply);
                    const fits = words.getBoundingClientRect().bottom <= view.getBoundingClientRect().bottom;
                    return [words.innerText, words.lang, fits];
                }}))""", replies, errors, LANGUAGES)
            for row in rows:
                self.assertEqual([cell[1:] for cell in row], [[tag, True] for tag in LANGUAGES], row)
            texts = [text for row in rows for text, _, _ in row]
            self.assertEqual(len(set(texts)), len(texts))
            self.assertNotRegex(" ".join(texts), r"[{}]|undefined")

    def test_a_page_adds_texts_and_an_unknown_hint_shows_its_advice(self):
        self.open_kiosk()

        def show(language, **reply):
            run_async(f"{VIEW}.lang = args[0]; {VIEW}.show(args[1])", language, reply)
            return shown()

        run_async("""handspan.addTexts('nl', { hold_still_fingers: 'Houd {fingers} stil', thumb: 'uw duim' });
                     handspan.addTexts('de-CH', { lift_hand: 'Hand weg' })""")
        self.assertEqual(show("nl-BE", hint="hold_still", hint_fingers=["thumb"]), "hint: Houd uw duim stil")
        self.assertEqual(show("nl", hint="lift_hand"), "hint: Lift your hand")
        self.assertEqual(show("de-CH", hint="lift_hand"), "hint: Hand weg")
        self.assertEqual(show("de-CH", hint="hold_still", hint_fingers=["index", "little"]),
                         "hint: Bitte stillhalten | Halten Sie den Zeigefinger und den kleinen Finger still.")
        self.assertEqual(show("fr", hint="newer", advice="Do <this>."), "hint: Do <this>.")
        self.assertEqual(show("en", hint="wait", retry_after_s=8),
                         "wait: Please wait | You can try again in 8 s.")
        screenshot("wait")


class Technicians(BrowserCase):
    settings = "[simulator]\ntilt_degrees = 2"

    def test_shows_the_full_picture_and_calibrates(self):
        self.simulate(present=True)
        self.start_gateway()
        browser.get(self.gateway.url("/tech"))
        wait_for(lambda: re.match(r"Sharpness [1-9]", find("#sharpness").text))
        self.assertEqual(find("#picture").get_attribute("width"), "1280")
        find("#picture").send_keys(*[Keys.LEFT] * 4)
        find("#zooms [value='4']").click()
        self.assertEqual(find("#detail").get_attribute("width"), "160")
        screenshot("tech-preview")

        find("[name=ruler_mm]").send_keys("200", Keys.ENTER)
        wait_for(lambda: find("#step").get_attribute("textContent"), lambda: find("#problem").text)
        screenshot("tech-calibrating")
        wait_for(find("#table").is_displayed, lambda: find("#problem").text)
        self.assertRegex(find("#checks .fail").text, "^tilt.*FAIL")
        self.assertIn("pass", find("#checks .pass").text)
        self.assertIn("is in force. It fails 1 of", find("#conclusion").text)
        self.assertEqual(self.service.call("Status")["calibration"]["failed_checks"], ["tilt"])
        self.assertIn("Left and right are learnt.", find("#orientation").text)
        screenshot("tech-checks")


if __name__ == "__main__":
    unittest.main(verbosity=2)
