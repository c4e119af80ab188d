//! Chooses the lines. Each phrase has a few candidates, each one line with other phrases under it,
//! and takes the cheapest. Choices are remembered by phrase and depth, so none is made twice.

use super::penalty::{INDENT, Measure};
use super::spelling::{Form, Phrase};
use crate::Options;

/// Gives `None` if some phrase has no candidate that the official parser reads.
pub(super) fn write(phrases: &[Phrase], options: &Options, out: &mut String) -> Option<()> {
    let mut layout =
        Layout { phrases, options, flats: Vec::with_capacity(phrases.len()), blocks: Vec::new() };
    for phrase in phrases {
        let flat = layout.flat(phrase);
        layout.flats.push(flat);
    }
    layout.blocks = phrases.iter().map(|phrase| layout.candidates(phrase)).collect();
    if layout.blocks.iter().any(Vec::is_empty) {
        return None;
    }
    let mut choices = vec![Vec::new(); phrases.len()];
    layout.write(phrases.len() - 1, 0, &mut choices, out);
    Some(())
}

/// A phrase and all that is in it on one line, without its tail.
struct Flat {
    text: String,
    /// It needs parentheses to be an argument or a receiver.
    compound: bool,
}

/// A line, and the phrases one level under it.
struct Block {
    line: String,
    measure: Measure,
    body: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Choice {
    depth: usize,
    price: u64,
    block: usize,
}

struct Layout<'a> {
    phrases: &'a [Phrase],
    options: &'a Options,
    flats: Vec<Option<Flat>>,
    /// The candidates of each phrase. Of two at one price, the earlier wins.
    blocks: Vec<Vec<Block>>,
}

impl Layout<'_> {
    fn write(&self, phrase: usize, depth: usize, choices: &mut [Vec<Choice>], out: &mut String) {
        let block = &self.blocks[phrase][self.choose(phrase, depth, choices).block];
        if self.phrases[phrase].after_blank_line && depth > 0 {
            out.push('\n');
        }
        out.extend(std::iter::repeat_n(INDENT, depth));
        out.push_str(&block.line);
        out.push('\n');
        block.body.iter().for_each(|&child| self.write(child, depth + 1, choices, out));
    }

    fn choose(&self, phrase: usize, depth: usize, choices: &mut [Vec<Choice>]) -> Choice {
        let slot = match choices[phrase].binary_search_by_key(&depth, |choice| choice.depth) {
            Ok(known) => return choices[phrase][known],
            Err(slot) => slot,
        };
        let mut best = Choice { depth, price: u64::MAX, block: 0 };
        for (index, block) in self.blocks[phrase].iter().enumerate() {
            let mut price = block.measure.price(depth, self.options);
            for &child in &block.body {
                if price >= best.price {
                    break;
                }
                price = price.saturating_add(self.choose(child, depth + 1, choices).price);
            }
            if price < best.price {
                best = Choice { depth, price, block: index };
            }
        }
        choices[phrase].insert(slot, best);
        best
    }

    fn candidates(&self, phrase: &Phrase) -> Vec<Block> {
        let mut blocks = Vec::new();
        let children = phrase.children.as_slice();
        match phrase.form {
            Form::Formation => {
                self.inline_decoratee(phrase, &mut blocks);
                blocks.push(self.block(&phrase.head, &phrase.tail, children.to_vec()));
            }
            Form::Dispatch { .. } => {
                // The official printer weighs only `head *N` here, which does not parse after a space.
                let starred =
                    children.len() > 2 && children.last().is_some_and(|&last| self.is_full_tuple(last));
                if let Some(head) =
                    self.after_receiver(phrase).filter(|head| phrase.bound || !starred || !head.contains(' '))
                {
                    self.application(phrase, &head, Form::Application, &children[1..], &mut blocks);
                }
                if !phrase.bound {
                    self.application(phrase, &head_alone(phrase), phrase.form, children, &mut blocks);
                }
            }
            form => self.application(phrase, &phrase.head, form, children, &mut blocks),
        }
        blocks
    }

    /// Arguments beside the head, under it, or under `head *N`.
    fn application(&self, phrase: &Phrase, head: &str, form: Form, args: &[usize], blocks: &mut Vec<Block>) {
        let compact = self.compact_tuple(head, form, args, &phrase.tail).filter(|_| !phrase.bound);
        if compact.is_none() || args.len() == 1 {
            let beside = self.arguments(args).filter(|_| !args.is_empty() && !phrase.bound);
            let must_be_beside = beside.is_some()
                && (form == Form::Pipe && phrase.tail.is_empty()
                    || args.iter().any(|&arg| self.phrases[arg].inline_constant));
            blocks.extend(beside.map(|args| self.block(&format!("{head}{args}"), &phrase.tail, Vec::new())));
            if !must_be_beside {
                blocks.push(self.block(head, &phrase.tail, args.to_vec()));
            }
        }
        blocks.extend(compact);
    }

    /// `head *N`, when the last argument is a tuple. The parser wants the star at the first space.
    fn compact_tuple(&self, head: &str, form: Form, args: &[usize], tail: &str) -> Option<Block> {
        let (&last, before) = args.split_last()?;
        let tuple = &self.phrases[last];
        let fits = form == Form::Application
            && self.is_full_tuple(last)
            && !head.contains(' ')
            && !(before.is_empty() && head.contains('.'));
        fits.then(|| {
            let count = if before.is_empty() { String::new() } else { before.len().to_string() };
            self.block(&format!("{head} *{count}"), tail, [before, &tuple.children].concat())
        })
    }

    /// `decoratee > [x] > name`, with the decoratee's arguments beside it or under it.
    fn inline_decoratee(&self, formation: &Phrase, blocks: &mut Vec<Block>) {
        let &[only] = formation.children.as_slice() else { return };
        let decoratee = &self.phrases[only];
        if decoratee.tail != " > @" || formation.bound || formation.tail.contains(" /") {
            return;
        }
        let arrow = if formation.head.is_empty() { " " } else { " > " };
        let tail = format!("{arrow}{}{}", formation.head, formation.tail);
        blocks.extend(self.flats[only].as_ref().map(|flat| self.block(&flat.text, &tail, Vec::new())));
        let args = &decoratee.children;
        if decoratee.form != Form::Formation
            && can_be_inner_head(decoratee)
            && !args.is_empty()
            && args.iter().all(|&arg| self.is_nameless(arg))
        {
            let head = head_alone(decoratee);
            let compact = self.compact_tuple(&head, decoratee.form, args, &tail);
            blocks.push(compact.unwrap_or_else(|| self.block(&head, &tail, args.clone())));
        }
    }

    fn is_full_tuple(&self, index: usize) -> bool {
        let phrase = &self.phrases[index];
        phrase.form == Form::Tuple && !phrase.children.is_empty() && phrase.tail.is_empty()
    }

    fn is_nameless(&self, index: usize) -> bool {
        let phrase = &self.phrases[index];
        matches!(phrase.tail.as_str(), "" | " > @")
            && phrase.children.iter().all(|&child| self.is_nameless(child))
    }

    fn flat(&self, phrase: &Phrase) -> Option<Flat> {
        let children = phrase.children.as_slice();
        let (head, args) = match phrase.form {
            Form::Formation | Form::Tuple | Form::Pipe => return None,
            Form::Application => (phrase.head.clone(), children),
            Form::Dispatch { .. } => match self.after_receiver(phrase) {
                Some(head) => (head, &children[1..]),
                None if children.len() > 1 && can_be_inner_head(phrase) => (head_alone(phrase), children),
                None => return None,
            },
        };
        Some(Flat { text: head + &self.arguments(args)?, compound: !args.is_empty() })
    }

    /// `receiver.name`, if the receiver fits on a line.
    fn after_receiver(&self, dispatch: &Phrase) -> Option<String> {
        let receiver =
            *dispatch.children.first().filter(|&&receiver| self.phrases[receiver].tail.is_empty())?;
        let dot = if dispatch.form == (Form::Dispatch { fragile: true }) { "?." } else { "." };
        let mut text = String::new();
        self.push_operand(receiver, &mut text)?;
        Some(text + dot + &dispatch.head)
    }

    /// The arguments, each after a space, if they fit on a line.
    fn arguments(&self, args: &[usize]) -> Option<String> {
        let mut text = String::new();
        for &arg in args {
            let phrase = &self.phrases[arg];
            if !phrase.tail.is_empty() && !phrase.inline_constant {
                return None;
            }
            text.push(' ');
            self.push_operand(arg, &mut text)?;
            if phrase.inline_constant {
                text.push('!');
            }
        }
        Some(text)
    }

    fn push_operand(&self, index: usize, out: &mut String) -> Option<()> {
        let flat = self.flats[index].as_ref()?;
        if flat.compound {
            out.extend(["(", &flat.text, ")"]);
        } else if flat.text.starts_with("T.") || flat.text.starts_with("T?") {
            // The parser reads a dot after `T` only at the head of a line or of parentheses.
            return None;
        } else {
            out.push_str(&flat.text);
        }
        Some(())
    }

    fn block(&self, head: &str, tail: &str, body: Vec<usize>) -> Block {
        let line = [head, tail].concat();
        Block { measure: Measure::new(&line, self.options), line, body }
    }
}

/// The head with nothing before it: `name.` for a dispatch.
fn head_alone(phrase: &Phrase) -> String {
    match phrase.form {
        Form::Dispatch { fragile } => format!("{}{}", phrase.head, if fragile { "?." } else { "." }),
        _ => phrase.head.clone(),
    }
}

/// In parentheses and before `> [`, the parser reads `name.` but not `name?.`, `^.` or `@.`.
fn can_be_inner_head(phrase: &Phrase) -> bool {
    match phrase.form {
        Form::Dispatch { fragile } => !fragile && !matches!(phrase.head.as_str(), "^" | "@"),
        _ => true,
    }
}
