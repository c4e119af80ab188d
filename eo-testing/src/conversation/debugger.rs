//! A careless client of the debug adapter.

use std::path::Path;

use serde_json::{Value, json};

use super::{Choices, Peer, Serve};

const PROGRAMS: [(&str, &str); 5] = [
    (
        "app.eo",
        "[args] > app\n  * 1 \"é😀\" (fact 3) > items\n  [n] > fact\n    if. > @\n      n.lt 2\n      1\n      \
         n.times (fact (n.minus 1))\n  seq * > @\n    stdout \"hi\"\n    items.at 2\n\n  ++> can-count\n    (fact 3).eq 7 > @\n",
    ),
    (
        "old.eo",
        "+alias org.eolang.io.stdout\n\n[args...] > old\n  memory 0 > n\n  * 1 2 > items\n  seq > @\n    \
         while.\n      n.lt 3\n      [i]\n        n.write (n.plus 1) > @\n    stdout \"done\"\n    items.at 9\n",
    ),
    ("endless.eo", "[] > endless\n  while step step > @\n  [n] > step\n    true > @\n"),
    ("broken.eo", "[ > broken\n"),
    ("empty.eo", ""),
];
const COMMANDS: &[&str] = &[
    "stackTrace",
    "scopes",
    "variables",
    "variables",
    "evaluate",
    "evaluate",
    "next",
    "stepIn",
    "stepOut",
    "continue",
    "pause",
    "setBreakpoints",
    "setExceptionBreakpoints",
    "exceptionInfo",
    "threads",
    "attach",
    "noSuch",
    "initialize",
    "launch",
    "configurationDone",
    "terminate",
];
const WORDS: &[&str] = &[
    "n", "items", "fact 2", "^", "$", "@", ".", ".at 0", ".gt 1", ".plus ", "args", " ", "(", ")", "1",
    "\"é\"", "\n", ":eof",
];

/// Every request must get one answer, and the adapter must end with its input.
pub fn debugger_conversation(bytes: &[u8], serve: Serve) {
    let mut peer = Peer::start(serve, |message| message["request_seq"].as_u64());
    let mut choices = Choices(bytes);
    if choices.rarely() {
        return peer.leave_after(choices.0);
    }
    let folder = tempfile::tempdir().unwrap();
    let (name, text) = PROGRAMS[choices.pick(&[0, 0, 0, 0, 1, 1, 1, 2, 3, 4])];
    let program = folder.path().join(name);
    std::fs::write(&program, text).unwrap();
    let opening = ["initialize", "launch", "setBreakpoints", "configurationDone"];
    for step in (0..60).map(|step| opening.get(step)) {
        let command = match step {
            Some(command) if !choices.rarely() => command,
            _ if choices.0.is_empty() => break,
            _ => choices.pick(COMMANDS),
        };
        let mut request =
            json!({ "type": "request", "command": command, "arguments": arguments(&program, &mut choices) });
        if choices.rarely() {
            peer.send_cut(&request, &mut choices);
            continue;
        }
        request["seq"] = peer.next_id().into();
        peer.send(request);
        if choices.below(4) < 3 {
            peer.settle();
        }
    }
    peer.settle();
    peer.leave_after(&[]);
}

/// The arguments of all requests together, since the adapter ignores the fields that it does not know.
fn arguments(program: &Path, choices: &mut Choices<'_>) -> Value {
    let expression: String = (0..=choices.below(4)).map(|_| choices.pick(WORDS)).collect();
    let (flags, small) = (choices.below(256), choices.number(8));
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let arguments = json!({
        "linesStartAt1": !flag(0), "columnsStartAt1": !flag(0),
        "program": program, "stopOnEntry": !flag(1), "justMyCode": !flag(2), "noDebug": flags == 255,
        "test": (flag(3) && flag(4)).then_some("can-count"), "args": ["1"],
        "source": { "path": program },
        "breakpoints": [{ "line": choices.number(14), "condition": flag(5).then_some(&expression) }],
        "filters": if flag(6) { json!([]) } else { json!(["failures"]) },
        "frameId": small, "startFrame": if flag(5) { small } else { 0 }, "levels": small,
        "variablesReference": choices.number(12), "start": if flag(6) { small } else { 0 }, "count": small,
        "expression": expression, "context": if flag(7) { "repl" } else { "watch" },
    });
    choices.spoiled(arguments)
}
