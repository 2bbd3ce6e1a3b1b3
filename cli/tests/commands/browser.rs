//! The pages of `plumbline report` in headless Chromium, which is driven over a pipe by its DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::Folder;
use crate::report::{MARKUP, TWO_CALLS, campaign_with_markup};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --remote-debugging-pipe";
const PATIENCE: Duration = Duration::from_secs(180);

struct Browser {
    process: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    sent: u64,
}

impl Browser {
    fn start(folder: &Folder) -> Self {
        // The protocol is on descriptors 3 and 4. As root, Chromium does not start with its sandbox.
        let script = format!(
            "[ \"$(id -u)\" = 0 ] && set -- --no-sandbox\n\
             exec chromium {FLAGS} \"$@\" --user-data-dir=profile about:blank 3<&0 4>&1 >chromium.log 2>&1"
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(folder.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = shell.spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let mut replies = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            replies.try_for_each(|reply| sender.send(serde_json::from_slice(&reply).unwrap()))
        });
        let mut browser = Self { process, messages, session: None, sent: 0 };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        browser.call("Page.enable", json!({}));
        browser.call("Runtime.enable", json!({}));
        browser
    }

    fn send(&mut self, method: &str, parameters: Value) {
        self.sent += 1;
        let mut request = json!({ "id": self.sent, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        write!(self.process.stdin.as_mut().unwrap(), "{request}\0").unwrap();
    }

    /// The next wanted message. An error of the protocol or of the page's scripts fails the test.
    fn receive(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message =
                self.messages.recv_timeout(PATIENCE).expect("`chromium` is on the PATH, and answers");
            assert!(
                message["error"].is_null() && message["method"] != "Runtime.exceptionThrown",
                "{message}"
            );
            if wanted(&message) {
                return message;
            }
        }
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters);
        self.receive(|message| message["id"] == self.sent)["result"].take()
    }

    fn open(&mut self, folder: &Folder, page: &str) {
        self.send("Page.navigate", json!({ "url": format!("file://{}", folder.path(page).display()) }));
        self.receive(|message| message["method"] == "Page.frameNavigated");
        self.receive(|message| message["method"] == "Page.loadEventFired");
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        let mut reply =
            self.call("Runtime.evaluate", json!({ "expression": expression, "returnByValue": true }));
        assert!(reply["exceptionDetails"].is_null(), "{reply}");
        reply["result"]["value"].take()
    }

    fn texts(&mut self, selector: &str) -> Vec<String> {
        let expression =
            format!("Array.from(document.querySelectorAll('{selector}'), node => node.textContent)");
        serde_json::from_value(self.evaluate(&expression)).unwrap()
    }

    fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let code = if key == "Tab" { 9 } else { 0 };
            for kind in ["keyDown", "keyUp"] {
                self.call(
                    "Input.dispatchKeyEvent",
                    json!({ "type": kind, "key": key, "windowsVirtualKeyCode": code }),
                );
            }
        }
    }
}

impl Drop for Browser {
    /// Chromium ends when its pipe closes.
    fn drop(&mut self) {
        drop(self.process.stdin.take());
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs `chromium`"]
fn the_pages_work_by_keyboard_and_show_markup_as_text() {
    let (name, comment) = ("<img src=x onerror=alert(1)>\"&\u{2028}.ml", format!("(* {MARKUP} *)"));
    let folder = Folder::new()
        .with(name, format!("{comment} {TWO_CALLS}"))
        .with("campaign.json", campaign_with_markup().to_string());
    assert_eq!(folder.run(&format!("report '{name}' --input 3 --out program.html")).status, 0);
    assert_eq!(folder.run("report campaign.json --out campaign.html").status, 1);
    let mut browser = Browser::start(&folder);

    browser.open(&folder, "program.html");
    assert_eq!(browser.texts("h1"), [name]);
    assert_eq!(browser.texts("#code").concat(), format!("{comment} {}", TWO_CALLS.trim_end()));
    assert_eq!((browser.texts("img").len(), browser.texts("script").len()), (0, 2));

    browser.press("Tab Tab End");
    assert_eq!(browser.texts("#selection"), ["5 at 3:30"]);
    browser.press("e");
    assert_eq!(browser.texts(".concrete"), ["10"]);
    browser.press("ArrowUp ArrowUp ArrowDown ArrowLeft ArrowLeft ArrowLeft ArrowLeft ArrowRight");
    assert_eq!(browser.texts("#code .selected").concat(), "x + x");
    assert_eq!(browser.texts(".concrete"), ["10", "6"]);
    assert_eq!(browser.texts("td[rowspan=\"2\"]").len(), 2, "the two calls share a context at k = 1");

    let mut history = vec![browser.texts(".concrete").join(" ")];
    while !browser.texts("#iterate")[0].starts_with("Iterate 0 ") {
        browser.press(",");
        history.push(browser.texts(".concrete").join(" "));
        assert!(history.len() < 100);
    }
    history.dedup();
    assert_eq!(history, ["10 6", "10 ⊥", "⊥ ⊥"]);
    browser.press(".");
    assert!(browser.texts("#iterate")[0].starts_with("Iterate 1 "));
    browser.evaluate(
        "Array.from(document.querySelectorAll('.place')).find(it => it.textContent == 'y').click()",
    );
    assert_eq!(browser.texts("#selection"), ["y at 2:11"]);

    let background = "getComputedStyle(document.body).backgroundColor";
    let before = browser.evaluate(background);
    browser.evaluate("document.getElementById('theme').click()");
    assert_ne!(browser.evaluate(background), before);

    browser.open(&folder, "campaign.html");
    assert_eq!(browser.texts("#findings .line"), [MARKUP]);
    assert_eq!(browser.texts("#constructs th"), [MARKUP]);
    assert_eq!(browser.texts("#rules tr"), ["if8", "widennever"]);
    assert_eq!((browser.texts("img").len(), browser.texts("#outcomes rect").len()), (0, 3));
}
