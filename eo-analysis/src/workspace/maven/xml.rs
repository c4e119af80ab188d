//! A POM as a tree of elements.

use std::ops::Range;

use quick_xml::events::Event;

const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    text: String,
    /// Where the document spells that text, without the white space around it.
    pub range: Range<usize>,
    pub children: Vec<Element>,
}

impl Element {
    /// The root element of a well-formed document.
    pub fn parse(document: &str) -> Option<Element> {
        let mut reader = quick_xml::Reader::from_str(document);
        reader.config_mut().expand_empty_elements = true;
        let mut open: Vec<Element> = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let text = match reader.read_event().ok()? {
                Event::Start(tag) if open.len() < MAX_DEPTH => {
                    open.push(Element { name: tag.local_name().as_ref().to_owned(), ..Element::default() });
                    continue;
                }
                Event::End(_) => {
                    let done = open.pop()?;
                    let Some(parent) = open.last_mut() else { return Some(done) };
                    parent.children.push(done);
                    continue;
                }
                Event::Text(text) => text.to_string(),
                Event::CData(text) => text.to_string(),
                // Maven also knows the entities of HTML. No version has one, so they may stay as they are.
                Event::GeneralRef(name) => {
                    let entity = format!("&{};", &*name);
                    quick_xml::escape::unescape(&entity).map_or(entity.clone(), String::from)
                }
                Event::Start(_) | Event::Eof => return None,
                _ => continue,
            };
            let Some(element) = open.last_mut() else { continue };
            let written = document.get(start..reader.buffer_position() as usize)?;
            if !text.trim().is_empty() {
                let first = start + written.len() - written.trim_start().len();
                let first = if element.range.is_empty() { first } else { element.range.start };
                element.range = first..start + written.trim_end().len();
            }
            element.text.push_str(&text);
        }
    }

    /// The element at a path of names joined with `/`.
    pub fn at(&self, path: &str) -> Option<&Element> {
        path.split('/').try_fold(self, |element, name| element.children.iter().rfind(|it| it.name == name))
    }

    /// It and every element inside it.
    pub fn all(&self) -> Vec<&Element> {
        std::iter::once(self).chain(self.children.iter().flat_map(Element::all)).collect()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn value(&self, path: &str) -> Option<&str> {
        self.at(path).map(Element::text)
    }

    pub fn list(&self, path: &str) -> &[Element] {
        self.at(path).map_or(&[], |element| &element.children)
    }
}
