"""Runs scripts/check-layers on small trees, one for each kind of breach."""
import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK_LAYERS = Path(__file__).resolve().parents[2] / "scripts/check-layers"


def check(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    """`files` maps each path to what it includes, such as '"base/a.h" <vector>'."""
    with tempfile.TemporaryDirectory() as root:
        for name, includes in files.items():
            path = Path(root, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(f"#include {include}\n" for include in includes.split()))
        return subprocess.run([CHECK_LAYERS, root], capture_output=True, text=True)


class CheckLayers(unittest.TestCase):
    def assert_breach(self, files: dict[str, str], *phrases: str) -> None:
        result = check(files)
        self.assertEqual(result.returncode, 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)

    def test_includes_that_follow_the_layers_pass(self) -> None:
        result = check({
            "base/a.h": "<vector>",
            "drivers/camera.h": '"base/a.h" <opencv2/core.hpp>',
            "drivers/usb/backend.h": '"drivers/usb/bus/device.h" "drivers/camera.h" "generated.inc"',
            "drivers/usb/bus/device.h": '"drivers/camera.h"',
            "build/copy.h": '"drivers/camera.h"',
        })
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_a_forbidden_include_is_found_however_it_is_written(self) -> None:
        for include in ('"daemon/a.h"', "<daemon/a.h>", '"../../daemon/a.h"'):
            self.assert_breach({"daemon/a.h": "", "clients/cli/b.cpp": f"<string> {include}"},
                               "clients/cli/b.cpp:2: clients/ may not include daemon/a.h")

    def test_opencv_is_refused_in_base_and_proto(self) -> None:
        for layer in ("base", "proto"):
            self.assert_breach({f"{layer}/a.h": "<opencv2/core.hpp>"}, f"{layer}/ may not include OpenCV")

    def test_a_new_top_level_folder_needs_a_layer(self) -> None:
        self.assert_breach({"utils/a.h": ""}, "utils/ has no layer")

    def test_a_cycle_of_three_siblings(self) -> None:
        self.assert_breach(
            {"daemon/a/a.h": '"daemon/b/b.h"', "daemon/b/b.h": '"daemon/c/c.h"', "daemon/c/c.h": "",
             "daemon/c/c.cpp": '"daemon/a/a.h"'},
            "Include cycle", "daemon/a/ -> daemon/b/", "daemon/c/c.cpp:1 includes daemon/a/a.h")

    def test_a_cycle_of_parent_and_child(self) -> None:
        self.assert_breach(
            {"drivers/usb/a.h": "", "drivers/usb/a.cpp": '"drivers/usb/bus/b.h"',
             "drivers/usb/bus/b.h": '"drivers/usb/a.h"'},
            "drivers/usb/* -> drivers/usb/bus/")

    def test_a_cycle_through_different_subfolders(self) -> None:
        self.assert_breach(
            {"daemon/a/x/1.h": '"daemon/b/y/2.h"', "daemon/b/y/2.h": "",
             "daemon/b/z/3.h": '"daemon/a/w/4.h"', "daemon/a/w/4.h": ""},
            "daemon/a/ -> daemon/b/")

    def test_a_tree_without_sources_is_a_usage_error(self) -> None:
        self.assertEqual(check({}).returncode, 2)


if __name__ == "__main__":
    unittest.main()
