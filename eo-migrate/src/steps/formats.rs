//! Until 0.36 `%s` showed any data. Now all data is bytes, and the placeholder must say what they are.
//!
//! ```eo-0.28.14
//! [] > app
//!   QQ.txt.sprintf "%s is %s%n" 42 TRUE > @
//! ```
//!
//! ```eo-0.62.1
//! string.printf *1 > [] > app
//!   "%d is %b\n"
//!   42
//!   true
//! ```

use eo_java::format::{Piece, Placeholder, pieces};
use eo_syntax::{Literal, Rule};

use super::Context;
use crate::known::Data;
use crate::tree::{Arg, Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    // Those who use a file that is no program may bring floats of their own.
    let mut has_floats = !unit.objects.iter().any(|object| object.is_program());
    unit.walk(&mut |node| has_floats |= node.known.data.includes(Data::FLOAT));
    unit.rewrite_calls(&mut |node| {
        if !node.calls(&["classic.txt.sprintf"]) {
            return;
        }
        let [format, values] = node.args_mut() else { return };
        match (&format.value.kind, &mut values.value.kind) {
            (Kind::Data(Literal::String(text), _), Kind::Tuple(values)) => {
                let retyped = retyped(context, &format.value, text, values, has_floats);
                if retyped != **text {
                    format.value.replace(Node::text(&retyped));
                }
            }
            (Kind::Data(Literal::String(text), _), _) if !text.contains("%s") => {}
            _ => context.doubt(
                format.value.at,
                "`%s` now takes only text, and it is not known what this format gets",
                "write `%d` for a whole number, `%f` for another and `%b` for a truth",
            ),
        }
    });
}

fn retyped(context: &mut Context, format: &Node, text: &str, values: &mut [Arg], has_floats: bool) -> String {
    let Ok(pieces) = pieces(text) else { return text.to_owned() };
    let (mut result, mut taken) = (String::new(), 0);
    for piece in pieces {
        let placeholder = match piece {
            Piece::Text(plain) => {
                result += &plain.replace('%', "%%");
                continue;
            }
            Piece::Placeholder(placeholder) => placeholder,
        };
        let is_in_turn = placeholder.position == 0 || placeholder.position == taken + 1;
        taken += usize::from(is_in_turn && placeholder.position != 0);
        let position = if is_in_turn { String::new() } else { format!("{}$", placeholder.position) };
        let width = placeholder.width.map(|width| width.to_string()).unwrap_or_default();
        let precision = placeholder.precision.map(|digits| format!(".{digits}")).unwrap_or_default();
        let stem = format!("%{position}{}{width}{precision}", placeholder.flags.replace('<', ""));
        let written = &format!("{stem}{}", placeholder.conversion);
        let mut value = values.get_mut(placeholder.position.wrapping_sub(1)).map(|arg| &mut arg.value);
        let data = value.as_ref().map_or(Data::TEXT, |value| value.known.data);
        if let Some(value) = value.as_mut().filter(|_| is_in_turn && !context.will(Rule::FormatFlags))
            && let Some(padded) = padded(&placeholder, value)
        {
            **value = padded;
            result += "%s";
            continue;
        }
        let is_shaped = !placeholder.flags.is_empty() || !width.is_empty() || !precision.is_empty();
        if (is_shaped || placeholder.conversion == 's' && data == Data::FLOAT)
            && !context.will(Rule::FormatFlags)
        {
            let reason =
                format!("the official library of EO {} cannot show this as `{written}` did", context.to);
            context.doubt(format.at, reason, "migrate to 0.62 or later, or pad and round by hand");
        }
        let kind = match placeholder.conversion {
            'd' => Data::INT,
            'f' => Data::FLOAT,
            'b' => Data::BOOL,
            _ => data,
        };
        if data != Data::UNKNOWN && !data.includes(kind) {
            let reason =
                format!("`{written}` gets another kind of data: `%b` of 7 was true, and `%d` of 1.5 failed");
            context.doubt(format.at, reason, "write the placeholder of that kind");
        } else if !is_in_turn && placeholder.conversion == 's' && data != Data::TEXT {
            context.doubt(
                format.at,
                "`%1$s` now takes only text",
                "give each placeholder a value of its own",
            );
        }
        match (placeholder.conversion, value) {
            ('n', _) => result += "\n",
            ('s', _) if data == Data::INT && stem == "%" => result += "%d",
            ('s', _) if data == Data::BOOL => result += &format!("{stem}b"),
            ('s', Some(value)) if data != Data::TEXT => {
                if data == Data::UNKNOWN && has_floats || data.includes(Data::FLOAT) && data != Data::FLOAT {
                    let reason = "`%s` now takes only text, and this may be a `float`, which loses its `.0`";
                    context.doubt(
                        value.at,
                        reason,
                        "if it is text, take `shown` away; for a `float`, write `fraction`",
                    );
                }
                let name = if data == Data::FLOAT { "fraction" } else { "shown" };
                *value = Node::support(name).of([value.take()]);
                result += written;
            }
            ('s' | 'd' | 'f' | 'b' | '%', _) => result += written,
            _ => {
                let reason = format!("`{written}` is gone, or shows something else now");
                context.doubt(format.at, reason, "build this text with `%s`, `%d`, `%f` and `%b`");
                result += written;
            }
        }
    }
    result
}

/// The text that a placeholder with a width gives, for the versions whose `sprintf` has none.
fn padded(placeholder: &Placeholder, value: &Node) -> Option<Node> {
    let width = i64::try_from(placeholder.width.filter(|_| placeholder.precision.is_none())?).ok()?;
    let text = match (placeholder.conversion, placeholder.flags) {
        ('d', "0") => return Some(Node::support("zero-padded").of([value.clone(), Node::whole(width)])),
        ('d', "" | "-") => {
            Node::library("string.printf").of([Node::text("%d"), Node::tuple([value.clone()])])
        }
        ('s', "" | "-") if value.known.data == Data::TEXT => value.clone(),
        _ => return None,
    };
    let width = if placeholder.flags.is_empty() { width } else { -width };
    Some(Node::support("padded").of([text, Node::whole(width), Node::text(" ")]))
}
