//! The atoms of `sys`.

use std::time::UNIX_EPOCH;

use crate::atoms::{Call, Table, each_time};
use crate::host::{Effect, Stream};
use crate::machine::Outcome;
use crate::value::Value;

pub(super) const ATOMS: Table = &[
    ("sys.uname.@", each_time(|call| Ok(call.new_text(crate::system::NAME)))),
    ("sys.call", each_time(posix)),
    ("sys.win32", each_time(win32)),
];

fn posix(call: &mut Call) -> Outcome {
    let (name, args) = (call.text(call.argument(0))?, call.all_data(call.argument(1))?);
    match (name.as_str(), args.as_slice()) {
        ("getpid", []) => process_id(call),
        ("gettimeofday", []) => {
            call.effect();
            Ok(Value::Int(UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as i64))
        }
        ("write", &[Value::Int(descriptor @ (1 | 2)), data, Value::Int(count @ 0..)]) => {
            let bytes: Vec<u8> = call.view(data).iter().copied().take(count as usize).collect();
            call.print(if descriptor == 1 { Stream::Output } else { Stream::Error }, &bytes)?;
            Ok(Value::Int(bytes.len() as i64))
        }
        _ => Err(call.fail(format!(
            "cannot call `{name}` so: there are `getpid`, `gettimeofday`, and `write` with 1 or 2, the data and its size"
        ))),
    }
}

fn win32(call: &mut Call) -> Outcome {
    match call.text(call.argument(0))?.as_str() {
        _ if !cfg!(windows) => Err(call.fail("`win32` works only on Windows")),
        "GetCurrentProcessId" => process_id(call),
        other => Err(call.fail(format!("cannot call `{other}`: there is only `GetCurrentProcessId`"))),
    }
}

fn process_id(call: &mut Call) -> Outcome {
    call.system(Effect::Processes)?;
    Ok(Value::Int(std::process::id().into()))
}
