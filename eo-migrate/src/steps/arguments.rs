//! Until 0.34 a program got each argument of the command line apart, so it could name them. Now it gets one tuple.
//!
//! ```eo-0.28.14
//! [greeting name] > app
//!   QQ.io.stdout (QQ.txt.sprintf "%s, %s" greeting name) > @
//! ```
//!
//! ```eo-0.63.0
//! [args] > app
//!   stdout > @
//!     "%s, %s".printf
//!       * greeting name
//!   args.at 0 > greeting
//!   args.at 1 > name
//! ```

use eo_syntax::{Profile, Rule, Version};

use super::Remark;
use crate::tree::{Attr, Formation, Kind, Node, Unit};

/// What only a program is likely to use.
const STREAMS: [&str; 4] = ["stdout", "stdin", "classic.io.stdout", "classic.io.stdin"];

pub fn is_main(name: &str) -> bool {
    ["main", "app"].contains(&name)
}

pub fn run(units: &mut [Unit], to: Version, remarks: &mut Vec<Remark>) {
    let spreads = |version| Profile::of(version).follows(Rule::SpreadArguments);
    let mut used = Vec::new();
    units.iter().for_each(|unit| unit.walk(&mut |node| used.extend(node.global_path().cloned())));
    for unit in units.iter_mut().filter(|it| spreads(it.from) && !spreads(to) && !it.is_suite) {
        let paths: Vec<_> = unit.objects.iter().map(|object| unit.path_of(&object.name)).collect();
        for (object, path) in unit.objects.iter_mut().zip(paths) {
            let Some(value) = &mut object.value else { continue };
            let is_main = is_main(&object.name);
            let uses_streams = value.any(&|node| node.calls(&STREAMS));
            let takes_names =
                |it: &&mut Formation| it.attr("@").is_some() && it.params().any(|it| !it.gathered);
            let ignores_them = value.formation().is_some_and(|it| {
                let reads = |node: &Node| match &node.kind {
                    Kind::Local(_, name) | Kind::Dot { name, .. } => name == "args",
                    _ => false,
                };
                it.params().all(|param| param.name == "args") && !value.any(&reads)
            });
            let Some(formation) = value.formation_mut().filter(|_| !ignores_them).filter(takes_names) else {
                continue;
            };
            let reason = format!("as a program, `{}` now gets its arguments as one tuple", object.name);
            let advice = match (used.contains(&path), is_main) {
                (true, true) => {
                    Some("other code applies it too, so write a program around it that passes `args.at 0`")
                }
                (false, _) if is_main || uses_streams => None,
                _ => continue,
            };
            if advice.is_none() {
                take_apart(formation);
            }
            remarks.push(Remark {
                file: unit.input,
                at: object.at,
                reason,
                advice: advice.map(String::from),
            });
        }
    }
}

fn take_apart(formation: &mut Formation) {
    let (scope, name, spare) = (formation.scope, "args", formation.spare_name("args"));
    // Only that name makes a program of it.
    formation.attrs.iter_mut().filter(|attr| attr.name == name).for_each(|attr| attr.name = spare.clone());
    for value in formation.attrs.iter_mut().filter_map(|attr| attr.value.as_mut()) {
        value.rewrite(&mut |node| match &mut node.kind {
            Kind::Local(own, used) if *own == scope && used == name => *used = spare.clone(),
            Kind::Dot { receiver, name: used, .. }
                if matches!(receiver.kind, Kind::Scope(own) if own == scope) && used == name =>
            {
                *used = spare.clone()
            }
            _ => {}
        });
    }
    let args = || scope.local(name);
    let (mut params, rest): (Vec<Attr>, Vec<Attr>) =
        formation.attrs.drain(..).partition(|it| it.value.is_none());
    for (index, param) in params.iter_mut().enumerate() {
        let value = match param.gathered {
            true => Node::support("rest").of([args(), Node::whole(index as i64)]),
            false => args().dot("at").of([Node::whole(index as i64)]),
        };
        *param = Attr::bound(&param.name, value);
    }
    formation.attrs = [Attr::free(name)].into_iter().chain(params).chain(rest).collect();
}
