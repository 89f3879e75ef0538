"""The page as a user handles it."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.support import wait_until


class Workbench:
    def __init__(self, page):
        self.page = page
        self.cost, self.panel, self.plan = (
            page.locator("#cost"),
            page.get_by_role("tabpanel"),
            page.locator("#plan"),
        )

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def block(self, name):
        return self.plan.locator(f".block[data-name={json.dumps(name)}]")

    def text(self, words):
        return self.page.get_by_text(words).first

    def settled(self):
        """Wait until the page reflects every action so far."""
        expect(self.page.locator(".page[data-waiting]")).to_have_count(0)

    def press(self, *names):
        for name in names:
            self.button(name).click()
            self.settled()

    def type(self, text):
        """Key by key, with Tab for a tab and Enter for a new line."""
        for key in text:
            self.page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))

    def paste(self, label, text):
        """Copy the text, and paste it into that cell."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.field(label).click()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+v")
        self.settled()

    def fill(self, label, text):
        self.field(label).fill(text)
        self.field(label).blur()
        self.settled()
        expect(self.field(label)).to_have_attribute("data-value", text)

    def choose(self, label, value):
        self.field(label).select_option(value)
        self.settled()
        expect(self.field(label)).to_have_attribute("data-value", value)

    def tab(self, name):
        tab = self.page.get_by_role("tab", name=name)
        tab.click()
        self.settled()
        expect(tab).to_have_attribute("aria-selected", "true")

    def open(self, problem):
        """Start afresh, whatever an earlier test left behind."""
        if self.button("Stop").is_enabled():
            self.press("Stop")
        self.choose("Problem", "five-machines")
        self.choose("Problem", problem)
        self.tab("Search")
        self.page.evaluate("scrollTo(0, 0)")
        return self

    def expert(self):
        if self.page.locator("#expert").get_attribute("open") is None:
            self.page.locator("#expert summary").click()
            self.settled()

    def solve(self, evaluations):
        """A run of a fixed size, which a loaded machine only makes slower."""
        self.expert()
        self.fill("Workers", "1")
        self.fill("Evaluations", str(evaluations))
        self.press("Run")
        expect(self.cost).to_contain_text("Best cost: ")
        expect(self.button("Run")).to_be_enabled()

    def run_until_improved(self):
        """The plan is drawn when it is locked, for the first layout, and again for each better one."""
        draws = int(self.plan.get_attribute("data-draws"))
        self.press("Run")
        wait_until(lambda: int(self.plan.get_attribute("data-draws")) >= draws + 4, self.page)

    def save(self, button):
        """The name and content of the file that this button hands over."""
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def download(self, entry):
        self.page.locator(".menu summary").click()
        return self.save(entry)

    def upload(self, label, files):
        payload = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            for name, data in files.items()
        ]
        self.field(label).set_input_files(payload)
        self.settled()

    def box(self, name):
        """Left, bottom, width and height of a department as drawn, in pixels from the floor's corner."""
        floor, box = (item.bounding_box() for item in (self.plan.locator(".floor"), self.block(name)))
        return (
            box["x"] - floor["x"],
            floor["y"] + floor["height"] - box["y"] - box["height"],
            box["width"],
            box["height"],
        )

    def drag(self, name, target, across=0.5, down=0.5):
        """Drop a department at these shares of the target's width and height."""
        self.plan.scroll_into_view_if_needed()
        self.block(name).hover()
        box = target.bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)
        self.page.mouse.up()
