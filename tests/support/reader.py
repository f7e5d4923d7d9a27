"""Somebody who does what a tutorial says, word for word.

A block of `sh` is run, and the block of `text` after it is what it prints. In a numbered step:

    <http://…>, "In the dashboard", "On the rider's phone"   go there
    **Label** to `value`, or to *a value that varies*        fill in a field
    **Name**                                                 press, follow, tick or untick it
    "Words"                                                  the page shows them
"""

import re
import shlex
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from config.paths import PROJECT

PASSWORD = "a long walk"
_PART = re.compile(r"^```(\w+)\n(.*?)^```|^\d\. (.*?)(?=^\S|^$|\Z)", re.M | re.S)
_ACT = re.compile(
    r"<http://[^/]+(?P<path>/[^>]*)>"
    r"|(?:In|On) the (?P<window>dashboard|rider|driver)"
    r"|(?P<verb>[Uu]ntick |[Tt]ick )?(?P<names>\*\*[^*]+\*\*(?:(?:,| and) \*\*[^*]+\*\*)*)"
    r"(?: to (?:`(?P<value>[^`]+)`|\*(?P<varying>[^*]+)\*))?"
    r'|"(?P<words>[^"]+)"'
)
_FIGURE = r"\d[\d,]*(?:\.\d+)?"
_PATIENCE_MS, _A_LOOK_MS = 60_000, 5_000


class Reader:
    def __init__(self, site, browser):
        self.site, self.browser, self.windows, self.page = site, browser, {}, None
        self.faults, self.printed, self.seen = [], "", ""
        site.environment["DJANGO_SUPERUSER_PASSWORD"] = PASSWORD
        # One in which it is about noon, so that tomorrow stays tomorrow.
        self.zone = f"Etc/GMT{datetime.now(UTC).hour - 12:+}"

    def follow(self, name):
        for language, block, step in _PART.findall(
            (PROJECT / "docs/tutorials" / f"{name}.md").read_text()
        ):
            if language == "sh":
                self.printed = "".join(map(self._run, block.splitlines()))
            elif language == "text":
                self._compare(block)
            elif language == "toml":
                scenario = self.site.log.parent / "out/samples/scenario.toml"
                assert block.replace("Europe/London", self.zone) == scenario.read_text()
            for act in _ACT.finditer(" ".join(step.split())):
                self._do(**act.groupdict())
        for phone in self.windows.keys() - {"dashboard"}:
            self.windows.pop(phone).context.close()
        assert self.faults == []

    def _run(self, line):
        program, *words = shlex.split(line.replace("Europe/London", self.zone))
        if program in ("make", "export"):  # It is installed, and has a home.
            return ""
        assert program == "jitney", line
        if words == ["up"]:
            return self.site.start("up")
        return self.site.command(*words, *["--noinput"] * (words[0] == "createsuperuser"))

    def _compare(self, block):
        """Figures may drift a little as the searches improve."""
        pattern = _FIGURE.join(map(re.escape, re.split(_FIGURE, " ".join(block.split()))))
        found = re.search(pattern, " ".join(self.printed.split()))
        assert found, self.printed
        assert _figures(found[0]) == pytest.approx(_figures(block), rel=0.15), self.printed

    def _do(self, path, window, verb, names, value, varying, words):
        if path:
            self._turn_to({"/ride/": "rider", "/drive/": "driver"}.get(path, "dashboard"))
            self.page.goto(path)
        elif window:
            self._turn_to(window)
        elif words:
            self._see(words)
        for name in re.findall(r"\*\*([^*]+)\*\*", names or ""):
            if value or varying:
                self._fill(name, value or self._value_of(varying))
            elif verb:
                self._field(name).set_checked(verb.lower() == "tick ")
            else:
                self._press(name)

    def _turn_to(self, name):
        if name not in self.windows:
            width = 1280 if name == "dashboard" else 390
            context = self.browser.new_context(
                base_url=self.site.address, viewport={"width": width, "height": 800}
            )
            context.set_default_timeout(_PATIENCE_MS)
            context.on("weberror", lambda thrown: self.faults.append(thrown.error))
            context.on("dialog", lambda question: question.accept())
            self.windows[name] = context.new_page()
        self.page = self.windows[name]

    def _see(self, words):
        """This reader is quicker than a person, and so may be ahead of the workers."""
        self.seen, shown = words, expect(self.page.locator("body"))
        self.page.evaluate("dispatchEvent(new Event('online'))")  # Or a phone waits to refresh.
        for _ in range(_PATIENCE_MS // _A_LOOK_MS):
            with suppress(AssertionError):
                return shown.to_contain_text(words, use_inner_text=True, timeout=_A_LOOK_MS)
            self.page.reload()
        return shown.to_contain_text(words, use_inner_text=True, timeout=1)

    def _field(self, label):
        named = re.compile(rf"^\W*{re.escape(label)}( \(.*\))?\W*$", re.I)
        return (
            self.page.get_by_label(named).and_(self.page.locator("input, select, textarea")).first
        )

    def _fill(self, label, value):
        field = self._field(label)
        kind, role = field.evaluate("it => [it.type, it.role]")
        if kind == "select-multiple":  # It has a search box.
            field.locator("xpath=following::input").first.press_sequentially(value)
            self.page.get_by_role("listbox").get_by_role("option", name=value).click()
        elif kind == "select-one":
            field.select_option(label=value)
        elif kind == "file":
            field.set_input_files(self.site.log.parent / value)
        else:
            field.fill(value)
        if role == "combobox":
            self.page.get_by_role("option", name=value).first.click()

    def _press(self, name):
        """What is called just so, or else has the name in it."""
        page, menu_item = self.page, re.compile(rf"^([a-z_]+ )?{re.escape(name)}$")
        exact, loose = (
            page.get_by_role("button", name=each)
            .or_(page.get_by_role("link", name=each))
            .or_(page.locator("summary", has_text=each))
            for each in (menu_item, re.compile(rf"\b{re.escape(name)}\b"))
        )
        loose.first.wait_for()
        (exact if exact.count() else loose).first.click()
        page.wait_for_load_state()

    def _value_of(self, phrase):
        if phrase == "that code":
            row = self.windows["dashboard"].get_by_role("row", name=self.seen).first
            return re.search(r"\b\d{6}\b", row.inner_text())[0]
        if phrase == "the rider's":
            return self.windows["rider"].locator(".code").inner_text()
        if phrase == "your password":
            return PASSWORD
        day, *time = phrase.split(" at ")
        ahead = timedelta(["tomorrow", "the day after tomorrow"].index(day) + 1)
        return "T".join([str(datetime.now(ZoneInfo(self.zone)).date() + ahead), *time])


def _figures(text):
    return [float(each.replace(",", "")) for each in re.findall(_FIGURE, text)]
