//! An XML document as a tree that borrows its text. No DTD is fetched, and only XML's own entities are known.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::array::Array;
use super::cursor::Cursor;
use super::error::{Fault, Parsed, quoted, refuse};
use super::limits::{self, Allowance};
use crate::mesh::Scalar;

pub struct Element<'a> {
    tag: BytesStart<'a>,
    pub children: Vec<Self>,
    pub text: Cow<'a, str>,
    /// The whole element, as the file spells it.
    pub source: &'a str,
    /// Where the element starts in the document, and where its text does.
    at: usize,
    text_at: Option<usize>,
}

/// Runs a reader on the root element, and gives its error a line number. With `is_head`, the document is known to
/// stop before the root's end tag.
pub fn parse<T>(
    bytes: &[u8],
    is_head: bool,
    allowance: Allowance,
    read: impl FnOnce(&Element) -> Parsed<T>,
) -> Parsed<T> {
    with_text(bytes, |text| read(&tree(text, is_head, allowance, &mut |_, _| Ok(false))?))
}

/// Gets each element as it ends, with its ancestors from the root down. Returns whether it is done with it.
pub type Visitor<'v> = dyn FnMut(&Element, &[Element]) -> Parsed<bool> + 'v;

/// For a document of very many elements. Those that the visitor is done with are not kept in their parents.
pub fn visit(bytes: &[u8], allowance: Allowance, visitor: &mut Visitor) -> Parsed<()> {
    with_text(bytes, |text| tree(text, false, allowance, visitor).map(drop))
}

fn with_text<T>(bytes: &[u8], read: impl FnOnce(&str) -> Parsed<T>) -> Parsed<T> {
    let text = str::from_utf8(bytes).map_or_else(|_| super::text::to_string(bytes).into(), Cow::Borrowed);
    read(&text).map_err(|fault| fault.locate(text.as_bytes()))
}

fn tree<'a>(text: &'a str, is_head: bool, mut allowance: Allowance, visitor: &mut Visitor) -> Parsed<Element<'a>> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let at = reader.buffer_position() as usize;
        let malformed = |cause: &dyn std::fmt::Display| Fault::new(cause).within("not valid XML").at(at);
        let piece = match reader.read_event().map_err(|error| malformed(&error))? {
            Event::Start(tag) => {
                limits::at_most(open.len() + 1, limits::NESTING, "levels of XML elements")
                    .and(limits::at_most(tag.len(), limits::LINE_BYTES, "bytes in an XML tag"))
                    .map_err(|fault| fault.at(at))?;
                open.push(Element { tag, children: Vec::new(), text: "".into(), source: "", at, text_at: None });
                continue;
            }
            Event::End(_) => {
                let mut element = open.pop().ok_or_else(|| malformed(&"an end tag has no start"))?;
                element.source = text.get(element.at..reader.buffer_position() as usize).unwrap_or_default();
                let is_done = visitor(&element, &open).map_err(|fault| element.place(fault))?;
                let Some(parent) = open.last_mut() else { return Ok(element) };
                if !is_done {
                    allowance.hold::<Element>(2).map_err(|fault| element.place(fault))?;
                    parent.children.push(element);
                }
                continue;
            }
            Event::Text(piece) => piece.into_inner(),
            Event::CData(piece) => piece.into_inner(),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                let unknown = |_| malformed(&format_args!("the entity {} is unknown", quoted(&entity)));
                quick_xml::escape::unescape(&entity).map_err(unknown)?.into_owned().into()
            }
            Event::Eof => match open.pop() {
                Some(root) if is_head && open.is_empty() => return Ok(root),
                Some(inner) => {
                    let cause = format!("the file is cut short: it ends within the element {}", quoted(inner.name()));
                    return Err(Fault::new(cause).at(at));
                }
                None => refuse!("this is not XML: it has no element"),
            },
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.add_text(piece, at);
        }
    }
}

impl<'a> Element<'a> {
    fn add_text(&mut self, piece: Cow<'a, str>, at: usize) {
        let is_blank = piece.trim_ascii_start().is_empty();
        match self.text_at {
            // Indentation is no part of the text.
            _ if is_blank && (self.text_at.is_none() || !self.children.is_empty()) => {}
            None => (self.text, self.text_at) = (piece, Some(at)),
            Some(_) => self.text.to_mut().push_str(&piece),
        }
    }

    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }

    /// The name without the prefix of its namespace.
    pub fn local_name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// Each attribute's name and its value, with any entities left as they are.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes.map_while(Result::ok).map(|found| (found.key.into_inner(), found.value))
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name() == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    /// Empty if the element does not have it.
    pub fn attribute(&self, key: &str) -> Cow<'_, str> {
        let mut attributes = self.tag.attributes();
        let found = attributes.with_checks(false).map_while(Result::ok).find(|found| found.key.into_inner() == key);
        found.map_or("".into(), |found| found.normalized_value(XmlVersion::Implicit1_0).unwrap_or(found.value))
    }

    /// An attribute that holds a count, if the element has it.
    pub fn count(&self, key: &str) -> Parsed<Option<usize>> {
        match self.attribute(key).trim() {
            "" => Ok(None),
            value => value.parse().map(Some).map_err(|_| self.unexpected(key, "a count")),
        }
    }

    /// The text as a list of numbers.
    pub fn numbers(&self, declared: Scalar) -> Parsed<Array<'static>> {
        Array::parse_all(Cursor::new(self.text.as_bytes()), declared)
            .map_err(|fault| fault.moved_by(self.text_at.unwrap_or(self.at)))
    }

    /// The fault of an attribute that is not `what` it should be.
    pub fn unexpected(&self, key: &str, what: &str) -> Fault {
        let value = self.attribute(key);
        let found = if value.is_empty() { "nothing".to_owned() } else { quoted(&*value) };
        self.place(Fault::new(format_args!("expected {what} for `{key}`, found {found}")))
    }

    pub fn place(&self, fault: Fault) -> Fault {
        fault.at(self.at)
    }
}

/// Whether a letter may stand in XML, and comes back unchanged from an attribute.
pub fn allows(letter: char) -> bool {
    !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}')
}
