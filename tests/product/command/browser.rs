//! Headless Chromium, driven through its debugging pipe.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::json;

use super::*;

pub(super) struct Browser {
    child: Child,
    answers: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    /// How many pages it has been sent to.
    pages: usize,
    events: Vec<Value>,
}

impl Browser {
    pub(super) fn open(folder: &Folder, page: &str) -> Option<Self> {
        Self::start(folder, page, true)
    }

    /// The page's own scripts do not run. Those of [`Browser::text`] still do.
    pub(super) fn open_without_scripts(folder: &Folder, page: &str) -> Option<Self> {
        Self::start(folder, page, false)
    }

    /// Without Chromium, it says what is left out, past the harness's capture.
    #[allow(clippy::explicit_write, reason = "the harness would hide `eprintln!`")]
    fn start(folder: &Folder, page: &str, has_scripts: bool) -> Option<Self> {
        let mut names = ["chromium", "chromium-browser", "google-chrome"].into_iter();
        let Some(name) = names.find(|name| Command::new(name).arg("--version").output().is_ok())
        else {
            writeln!(std::io::stderr(), "note: without Chromium, the report's page is not tested")
                .unwrap();
            return None;
        };
        // It reads descriptor 3 and writes 4. Its sandbox cannot start as root.
        let script = r#"exec "$0" --headless --no-sandbox --disable-gpu --remote-debugging-pipe \
            --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
            --user-data-dir="$1" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;
        let mut command = Command::new("sh");
        command.args(["-c", script, name]).arg(folder.path("profile"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut browser =
            Self { child, answers, session: Value::Null, calls: 0, pages: 0, events: Vec::new() };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": target["targetId"], "flatten": true});
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.events.clear();
        browser.visit(folder, page, has_scripts);
        Some(browser)
    }

    /// Loads a page afresh. That is far quicker than starting another browser.
    pub(super) fn visit(&mut self, folder: &Folder, page: &str, has_scripts: bool) {
        self.pages += 1;
        self.call("Emulation.setScriptExecutionDisabled", json!({"value": !has_scripts}));
        let url = format!("file://{}?{}", folder.path(page).display(), self.pages);
        self.call("Page.navigate", json!({"url": url}));
        while self.text("location.search + document.readyState")
            != format!("?{}complete", self.pages)
        {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    }

    /// Lays pages out for `screen` or `print`, so many pixels wide.
    pub(super) fn emulate(&mut self, media: &str, width: u32) {
        let metrics =
            json!({"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
        self.call("Emulation.setEmulatedMedia", json!({"media": media}));
    }

    /// Gives the first button with this label the focus, and presses Enter.
    pub(super) fn press(&mut self, within: &str, label: &str) {
        let (buttons, label) = (json!(format!("{within} button")), json!(label));
        self.text(&format!(
            "[...document.querySelectorAll({buttons})].find(it => it.textContent === {label}).focus(), ''"
        ));
        self.call(
            "Input.dispatchKeyEvent",
            json!({"type": "keyDown", "key": "Enter", "text": "\r"}),
        );
    }

    /// The text that a reader sees in the first element that fits a selector.
    pub(super) fn read(&mut self, selector: &str) -> String {
        self.text(&format!("document.querySelector({}).innerText", json!(selector)))
    }

    pub(super) fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            call["sessionId"] = self.session.clone();
        }
        write!(self.child.stdin.as_ref().unwrap(), "{call}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium has gone");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    /// The value of a script, which must be text.
    pub(super) fn text(&mut self, script: &str) -> String {
        let answer =
            self.call("Runtime.evaluate", json!({"expression": script, "awaitPromise": true}));
        answer["result"]["value"]
            .as_str()
            .unwrap_or_else(|| panic!("{script}: {answer}"))
            .to_owned()
    }

    /// There has been no error, and no request.
    pub(super) fn assert_is_quiet(&self) {
        let count =
            |method: &str| self.events.iter().filter(|event| event["method"] == method).count();
        let faults = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
        assert_eq!(faults.map(count), [0; 3], "{:?}", self.events);
        assert_eq!(count("Network.requestWillBeSent"), self.pages, "only the pages are requested");
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It leaves when its pipe closes, and `wait` closes it.
        let _ = self.child.wait();
    }
}
