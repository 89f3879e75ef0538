"""The main path in Firefox. Playwright drives only its own builds, so this speaks WebDriver BiDi."""

import asyncio
import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from tornado.websocket import websocket_connect

from tests.browser.support import LOAD_MS

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
# Every name resolves to nothing, so Firefox makes no background requests.
PREFERENCES = 'user_pref("network.dns.disabled", true);'
MAIN_PATH = """(async () => {
  const all = (root) =>
    [...root.querySelectorAll("*")].flatMap((e) => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])]);
  const until = async (test) => {
    for (;;) {
      if (document.body.dataset.state === "failed") throw new Error(document.body.innerText);
      const found = all(document).find(test);
      if (found) return found;
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
  };
  const button = (name) =>
    until((e) => e.tagName === "BUTTON" && e.textContent.trim() === name && !e.disabled);
  (await button("Run")).click();
  const cost = () => until((e) => e.id === "cost" && e.textContent.includes("Best cost:"));
  await cost();
  (await button("Stop")).click();
  await button("Run");
  return (await cost()).textContent;
})()"""


async def run_main_path(endpoint, url):
    socket, errors = await websocket_connect(f"{endpoint}/session"), []

    async def send(method, **params):
        await socket.write_message(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(await socket.read_message()))["type"] == "event":
            if message["params"]["level"] == "error":
                errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    await send("session.new", capabilities={})
    await send("session.subscribe", events=["log.entryAdded"])
    context = (await send("browsingContext.create", type="tab"))["context"]
    await send("browsingContext.navigate", context=context, url=url, wait="complete")
    answer = await send(
        "script.evaluate", expression=MAIN_PATH, target={"context": context}, awaitPromise=True
    )
    socket.close()
    assert answer["type"] == "success", answer
    assert not errors, errors
    return answer["result"]["value"]


@pytest.mark.skipif(FIREFOX is None, reason="Firefox is not installed")
def test_run_and_stop_in_firefox(site_url, tmp_path):
    (tmp_path / "user.js").write_text(PREFERENCES)
    command = [FIREFOX, "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            endpoint = next(found[0] for line in firefox.stderr if (found := re.search(r"ws://\S+", line)))
            path = run_main_path(endpoint, f"{site_url}?problem=ab20&seconds=600")
            with ThreadPoolExecutor(1) as thread:  # Playwright may hold this thread's event loop
                text = thread.submit(asyncio.run, asyncio.wait_for(path, 2 * LOAD_MS / 1000)).result()
        finally:
            firefox.terminate()
    assert re.search(r"Best cost: [\d,]+\.\d\d", text)
