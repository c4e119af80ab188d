//! Each feature of the debugger, through the protocol.

use std::collections::VecDeque;
use std::io::{BufReader, PipeReader, PipeWriter, Write, pipe};
use std::path::PathBuf;
use std::thread::JoinHandle;

use eo_testing::{debugger_conversation, random_bytes, read_message, rounds};
use serde_json::{Value, json};

const APP: &str = r#"[] > app
  seq * > @
    stdout "start\n"
    stdout (line 3)
    stdout (line 4)
    loud
  stdout "loud\n" > loud
  [n] > line
    "%d\n".printf > @
      * square
    n.times n > square

  ++> squares
    (line 2).eq "4\n" > @
"#;

const CLASSIC: &str = r#"[] > app
  memory 0 > count
  (count.lt 3).while > @
    [i]
      seq > @
        QQ.io.stdout "x"
        count.write (count.plus 1)
"#;

struct Client {
    requests: PipeWriter,
    messages: BufReader<PipeReader>,
    events: VecDeque<Value>,
    /// What the program has written to its standard output, and all other output.
    output: [String; 2],
    program: PathBuf,
    server: JoinHandle<()>,
    _folder: tempfile::TempDir,
}

impl Client {
    fn new(text: &str) -> Client {
        Client::with_conventions(text, json!({}))
    }

    fn with_conventions(text: &str, conventions: Value) -> Client {
        let folder = tempfile::tempdir().unwrap();
        let (program, (input, requests), (messages, output)) =
            (folder.path().join("app.eo"), pipe().unwrap(), pipe().unwrap());
        std::fs::write(&program, text).unwrap();
        let server = std::thread::spawn(|| eo_dap::serve(input, output, None).unwrap());
        let (messages, (events, output)) = (BufReader::new(messages), Default::default());
        let mut client = Client { requests, messages, events, output, program, server, _folder: folder };
        assert_eq!(client.ask("initialize", conventions)["supportsConditionalBreakpoints"], true);
        client.event("initialized");
        client
    }

    fn launch(text: &str, mut arguments: Value, breakpoints: Value) -> Client {
        let mut client = Client::new(text);
        arguments["program"] = json!(client.program);
        client.ask("launch", arguments);
        client.set_breakpoints(breakpoints);
        client.start();
        client
    }

    fn start(&mut self) {
        self.ask("configurationDone", json!({}));
        assert_eq!(self.event("thread")["reason"], "started");
    }

    fn set_breakpoints(&mut self, breakpoints: Value) -> Value {
        self.ask("setBreakpoints", json!({"source": {"path": self.program}, "breakpoints": breakpoints}))["breakpoints"].take()
    }

    fn send(&mut self, body: &str) {
        write!(self.requests, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let message = read_message(&mut self.messages).unwrap();
        if message["event"] == "output" {
            self.output[usize::from(message["body"]["category"] != "stdout")] +=
                message["body"]["output"].as_str().unwrap();
        } else if message["type"] == "event" {
            self.events.push_back(message.clone());
        }
        message
    }

    fn try_ask(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        self.send(
            &json!({"seq": 1, "type": "request", "command": command, "arguments": arguments}).to_string(),
        );
        let mut response =
            std::iter::repeat_with(|| self.receive()).find(|it| it["type"] == "response").unwrap();
        if response["success"] == true {
            Ok(response["body"].take())
        } else {
            Err(response["message"].as_str().unwrap().into())
        }
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.try_ask(command, arguments).unwrap()
    }

    fn next_event(&mut self) -> Value {
        while self.events.is_empty() {
            self.receive();
        }
        self.events.pop_front().unwrap()
    }

    fn event(&mut self, name: &str) -> Value {
        let mut event = self.next_event();
        assert_eq!(event["event"], name, "{event} {:?}", self.output);
        event["body"].take()
    }

    /// Waits for a stop, and gives the stack as `name:line`.
    fn stopped(&mut self, reason: &str) -> String {
        assert_eq!(self.event("stopped")["reason"], reason);
        let frames = self.ask("stackTrace", json!({"threadId": 1}))["stackFrames"].take();
        let frames = frames
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{}:{}", it["name"].as_str().unwrap(), it["line"]));
        frames.collect::<Vec<_>>().join(" ")
    }

    fn step(&mut self, command: &str) -> String {
        self.ask(command, json!({"threadId": 1}));
        self.stopped("step")
    }

    fn children(&mut self, parent: &Value) -> Vec<Value> {
        let mut body = self.ask("variables", json!({"variablesReference": parent["variablesReference"]}));
        serde_json::from_value(body["variables"].take()).unwrap()
    }

    fn locals(&mut self) -> Vec<Value> {
        let scopes = self.ask("scopes", json!({"frameId": 1}));
        self.children(&scopes["scopes"][0])
    }

    fn expand(&mut self, parent: &Value, depth: usize) {
        if depth > 0 && parent["variablesReference"] != 0 {
            self.children(parent).iter().for_each(|child| self.expand(child, depth - 1));
        }
    }

    fn evaluate(&mut self, expression: &str, frame: usize) -> Result<String, String> {
        let answer =
            self.try_ask("evaluate", json!({"expression": expression, "frameId": frame, "context": "repl"}));
        answer.map(|body| body["result"].as_str().unwrap().into())
    }

    /// Waits for the end with that exit code, and gives the output.
    fn finish(mut self, code: i32) -> [String; 2] {
        assert_eq!(self.event("exited")["exitCode"], code, "{:?}", self.output);
        self.event("terminated");
        self.ask("disconnect", json!({}));
        self.server.join().unwrap();
        self.output
    }

    fn run_on(mut self, code: i32) -> [String; 2] {
        self.ask("continue", json!({"threadId": 1}));
        self.finish(code)
    }
}

fn listed(variables: &[Value]) -> String {
    let text = |it: &Value| format!("{} = {}", it["name"].as_str().unwrap(), it["value"].as_str().unwrap());
    variables.iter().map(text).collect::<Vec<_>>().join("; ")
}

#[test]
fn a_breakpoint_shows_the_stack_and_the_attributes() {
    let mut client = Client::launch(APP, json!({}), json!([{"line": 11}]));
    let stack = client.stopped("breakpoint");
    assert!(stack.starts_with("app.line:11 ") && stack.ends_with(" app:4"), "{stack}");
    assert_eq!(client.output[0], "start\n");
    let locals = client.locals();
    assert_eq!(
        listed(&locals),
        "n = 3; @ = printf(format: \"%d\\n\", args: * …); square = (not computed); ^ = app"
    );
    assert_eq!([&locals[0]["type"], &locals[2]["type"]], ["free attribute", "bound attribute"]);
    assert_eq!(listed(&client.children(&locals[2])), "value = 9");
    assert_eq!(listed(&client.locals()[2..3]), "square = (not computed)");
    client.set_breakpoints(json!([]));
    assert_eq!(client.run_on(0), ["start\n9\n16\nloud\n", "app = true\n"]);
}

#[test]
fn a_breakpoint_moves_to_a_line_that_is_evaluated() {
    let mut client = Client::new(APP);
    let set = client
        .set_breakpoints(json!([{"line": 8}, {"line": 12}, {"line": 99}, {"line": 3, "condition": "(("}]));
    assert_eq!([&set[0]["line"], &set[1]["line"]], [9, 14]);
    assert_eq!([&set[1]["verified"], &set[2]["verified"], &set[3]["verified"]], [true, false, false]);
}

#[test]
fn a_condition_is_computed_in_the_stopped_object() {
    let mut client = Client::launch(APP, json!({}), json!([{"line": 9, "condition": "square.gt 10"}]));
    assert!(client.stopped("breakpoint").starts_with("app.line:9"));
    assert_eq!(client.evaluate("n", 1).unwrap(), "4");
    client.run_on(0);
}

#[test]
fn evaluating_has_no_effect() {
    let mut client = Client::launch(APP, json!({}), json!([{"line": 9, "condition": "n.eq 3"}]));
    client.stopped("breakpoint");
    assert_eq!(client.evaluate("(line 7).square.plus $.n", 1).unwrap(), "52");
    assert_eq!(client.evaluate("^.loud", 1).unwrap(), "true");
    assert_eq!(client.evaluate("absent", 1).unwrap_err(), "there is no object named `absent`");
    assert!(client.evaluate("(file \"x\").exists", 1).unwrap().contains("the sandbox denies"));
    assert_eq!(client.run_on(0)[0], "start\n9\n16\nloud\n");
}

#[test]
fn steps_go_in_over_and_out() {
    let mut client = Client::launch(APP, json!({"stopOnEntry": true}), json!([]));
    assert_eq!(client.stopped("entry"), "app:2");
    assert_eq!(client.step("next"), "app:3");
    assert_eq!(client.step("next"), "app:4");
    assert!(client.step("stepIn").starts_with("app.line:9 "));
    assert!(client.step("next").starts_with("app.line:10 "));
    assert_eq!(client.step("stepOut"), "app:5");
    assert_eq!(client.step("next"), "app:6");
    assert_eq!(client.output[0], "start\n9\n16\n");
    client.run_on(0);
}

#[test]
fn the_library_is_stepped_through_on_request() {
    let mut client = Client::launch(APP, json!({"stopOnEntry": true, "justMyCode": false}), json!([]));
    client.stopped("entry");
    assert!(client.step("stepIn").starts_with("seq:"));
    client.run_on(0);
}

#[test]
fn expanding_everything_at_every_step_changes_no_output() {
    for (text, expected) in [(APP, "start\n9\n16\nloud\n"), (CLASSIC, "xxxx")] {
        let (mut client, mut stops) = (Client::launch(text, json!({"stopOnEntry": true}), json!([])), 0);
        while client.next_event()["event"] == "stopped" {
            let scopes = client.ask("scopes", json!({"frameId": 1}));
            scopes["scopes"].as_array().unwrap().iter().for_each(|scope| client.expand(scope, 4));
            client.ask("stepIn", json!({"threadId": 1}));
            stops += 1;
        }
        assert_eq!(client.output[0], expected);
        assert!(stops > 10);
    }
}

#[test]
fn classic_state_is_shown() {
    let mut client = Client::launch(CLASSIC, json!({}), json!([{"line": 7, "condition": "i.eq 2"}]));
    assert!(client.stopped("breakpoint").starts_with("app.[]:7"));
    assert_eq!(client.evaluate("count.write 50", 1).unwrap(), "50");
    assert_eq!(client.evaluate("count", 1).unwrap(), "2");
    assert_eq!(client.run_on(0)[0], "xxxx");
}

#[test]
fn a_failure_stops_the_run_where_it_happened() {
    let text = "[] > app\n  pick 5 > @\n  [i] > pick\n    (* 1 2).at i > @\n";
    let mut client = Client::launch(text, json!({}), json!([]));
    assert!(client.stopped("exception").ends_with("app.pick:4 app:2"));
    assert_eq!(client.ask("exceptionInfo", json!({}))["description"], "Given index is out of tuple bounds");
    assert_eq!(client.ask("evaluate", json!({"expression": "i"}))["result"], "5");
    assert!(client.run_on(1)[1].starts_with("error: Given index is out of tuple bounds\n"));

    let mut client = Client::new(text);
    client.ask("setExceptionBreakpoints", json!({"filters": []}));
    client.ask("configurationDone", json!({}));
    client.ask("launch", json!({"program": client.program}));
    client.event("thread");
    client.finish(1);
}

#[test]
fn an_endless_run_is_paused_and_ended() {
    let mut client =
        Client::launch("[] > app\n  while > @\n    true > [i]\n    i > [i]\n", json!({}), json!([]));
    assert_eq!(client.try_ask("stackTrace", json!({})).unwrap_err(), "the program is not stopped");
    client.ask("pause", json!({"threadId": 1}));
    assert!(client.stopped("pause").contains("app"));
    client.ask("continue", json!({"threadId": 1}));
    client.ask("terminate", json!({}));
    client.finish(1);
}

#[test]
fn input_comes_from_the_launch_or_the_console() {
    let text = "[args] > app\n  stdout ((args.at 0).concat stdin.all-lines) > @\n";
    let client = Client::launch(text, json!({"args": ["é"], "input": "a\nb"}), json!([]));
    assert_eq!(client.finish(0)[0], "éa\nb");
    let mut client = Client::launch(text, json!({"args": [">"], "noDebug": true}), json!([{"line": 2}]));
    ["typed", ":eof"].into_iter().for_each(|line| _ = client.evaluate(line, 0).unwrap());
    assert_eq!(client.finish(0)[0], ">typed");
}

#[test]
fn a_test_is_debugged() {
    let mut client = Client::launch(APP, json!({"test": "squares"}), json!([{"line": 14}]));
    assert_eq!(client.stopped("breakpoint"), "app.squares:14");
    assert_eq!(client.run_on(0)[1], "squares passed\n");
}

#[test]
fn a_line_picks_one_of_two_tests_that_share_a_name() {
    let twin = |name| format!("  [] > {name}\n\n    ++> works\n      stdout \"{name}\" > @\n");
    let text = format!("[] > app\n{}{}", twin("left"), twin("right"));
    for (line, printed) in [(4, "left"), (8, "right")] {
        let client = Client::launch(&text, json!({"test": "works", "line": line}), json!([]));
        assert_eq!(client.finish(0)[0], printed);
    }
}

#[test]
fn bad_requests_are_refused_and_the_session_goes_on() {
    let mut client = Client::new("[] > app\n  absent > @\n");
    assert!(client.try_ask("launch", json!({"program": client.program})).unwrap_err().contains("app.eo:2: "));
    assert!(
        client.try_ask("launch", json!({"program": "no-such.eo"})).unwrap_err().starts_with("cannot read")
    );
    assert!(client.try_ask("launch", json!({})).unwrap_err().contains("missing field `program`"));
    client.send("{not json");
    assert_eq!(client.try_ask("dance", json!({})).unwrap_err(), "the request `dance` is not supported");
    drop(client.requests);
    client.server.join().unwrap();
}

#[test]
fn random_requests_each_get_an_answer() {
    for seed in 0..rounds(20) {
        debugger_conversation(&random_bytes(seed), |input, output| {
            eo_dap::serve(input, output, None).unwrap()
        });
    }
}

#[test]
fn places_are_named_and_counted_as_the_client_asks() {
    let text = "[] > app\n  \"😀😀\".concat (T \"no\") > @\n";
    for (conventions, first) in [
        (json!({"pathFormat": "uri"}), 1),
        (json!({"pathFormat": "uri", "linesStartAt1": false, "columnsStartAt1": false}), 0),
    ] {
        let mut client = Client::with_conventions(text, conventions);
        let uri = eo_wire::uri_of_path(&client.program);
        client.ask("launch", json!({"program": uri}));
        let set = client.ask("setBreakpoints", json!({"source": {"path": uri}, "lines": [1 + first]}));
        assert_eq!(
            (&set["breakpoints"][0]["verified"], &set["breakpoints"][0]["line"]),
            (&json!(true), &json!(1 + first))
        );
        client.ask("setBreakpoints", json!({"source": {"path": uri}}));
        client.start();
        client.event("stopped");
        let frames = client.ask("stackTrace", json!({"threadId": 1}));
        let frame =
            frames["stackFrames"].as_array().unwrap().iter().find(|it| it["source"]["path"] == uri).unwrap();
        let column = text.lines().nth(1).unwrap().split('T').next().unwrap().encode_utf16().count();
        assert_eq!(
            (&frame["line"], &frame["column"]),
            (&json!(1 + first), &json!(column + first)),
            "{frames}"
        );
    }
}
