//! LDML files: CLDR's, whose rules are text in a `<cr>` element, and the older form with an element
//! for each rule, which MySQL's and MariaDB's `Index.xml` use.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, ErrorKind, Result};

const MAX_BYTES: usize = 16 << 20;
/// The XML parser recurses, so depth is bounded before it runs.
const MAX_DEPTH: usize = 64;

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::InvalidRule, format!("bad LDML: {cause}"))
}

fn unexpected(node: Node) -> Error {
    let (name, start) = (node.tag_name().name(), node.range().start);
    let line = node.document().text_pos_at(start).row;
    invalid(format!("unexpected <{name}> at line {line}")).at(start as u64)
}

/// A depth that no element exceeds. What only looks like a tag may count as opening one, but a
/// comment or CDATA section never counts as closing one.
fn depth(xml: &str) -> usize {
    let (mut rest, mut depth, mut deepest) = (xml, 0usize, 0);
    while let Some((_, tag)) = rest.split_once('<') {
        let sections = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        rest = match sections.iter().find(|(open, _)| tag.starts_with(open)) {
            Some((_, close)) => tag.split_once(close).map_or("", |(_, after)| after),
            None => tag,
        };
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['!', '?']) {
            let mut quote = None;
            let end = tag.find(|c| {
                quote = match quote {
                    None => Some(c).filter(|c| matches!(c, '"' | '\'')),
                    Some(open) => Some(open).filter(|&open| open != c),
                };
                c == '<' || (c == '>' && quote.is_none())
            });
            depth += usize::from(!tag[..end.unwrap_or(0)].ends_with('/'));
            deepest = deepest.max(depth);
        }
    }
    deepest
}

/// The rules of the `<collation>` with this `type` or `name`; by default, of the file's default
/// collation or its only one.
pub(crate) fn rules_of_ldml(xml: &str, wanted: Option<&str>) -> Result<String> {
    if xml.len() > MAX_BYTES || depth(xml) > MAX_DEPTH || xml.contains("<!ENTITY") {
        return Err(invalid(
            "it is over 16 MiB, nests over 64 deep or declares entities",
        ));
    }
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    let document = Document::parse_with_options(xml, options).map_err(invalid)?;
    let named = |name| document.descendants().filter(move |n| n.has_tag_name(name));
    let all: Vec<Node> = named("collation")
        .filter(|n| !n.has_attribute("alt"))
        .collect();
    let default = named("defaultCollation").find_map(|node| node.text());
    let name = wanted.or(default).unwrap_or("standard").trim();
    let only = all.first().filter(|_| all.len() == 1 && wanted.is_none());
    let found = all.iter().find(|node| name_of(node) == name).or(only);
    let collation = found.ok_or_else(|| {
        let names: Vec<&str> = all.iter().take(20).map(name_of).collect();
        let error = invalid(format!("there is no collation {name:?}"));
        match names.is_empty() {
            true => error,
            false => error.with_hint(format!("the file has {}", names.join(", "))),
        }
    })?;
    let mut rules = String::new();
    for part in collation.children().filter(Node::is_element) {
        match part.tag_name().name() {
            "cr" => rules.extend(texts(part).chain(["\n"])),
            "settings" => settings(part, &mut rules),
            "suppress_contractions" => {
                rules.extend(["[suppressContractions "].into_iter().chain(texts(part)));
                rules.push_str("]\n");
            }
            "rules" => elements(part).try_for_each(|node| rule(node, &mut rules))?,
            "optimize" | "flag" | "order" => {}
            _ => return Err(unexpected(part)),
        }
    }
    Ok(rules)
}

fn name_of<'a>(node: &Node<'a, '_>) -> &'a str {
    let name = node.attribute("type").or(node.attribute("name"));
    name.unwrap_or("standard")
}

fn texts<'a>(node: Node<'a, '_>) -> impl Iterator<Item = &'a str> {
    node.children()
        .filter(Node::is_text)
        .filter_map(|n| n.text())
}

fn elements<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(Node::is_element)
}

fn level(word: &str) -> &str {
    match word {
        "primary" => "1",
        "secondary" => "2",
        "tertiary" => "3",
        "quaternary" => "4",
        "identical" | "5" => "I",
        other => other,
    }
}

fn settings(node: Node, rules: &mut String) {
    for attribute in node.attributes() {
        let (name, value) = match (attribute.name(), attribute.value()) {
            ("strength", value) => ("strength", level(value)),
            ("backwards", "on") => ("backwards", "2"),
            ("backwards", "off") => continue,
            ("numeric", value) => ("numericOrdering", value),
            other => other,
        };
        rules.extend(["[", name, " ", value, "]\n"]);
    }
}

/// Writes an element's text with all its syntax escaped, except for `\u` codes.
fn literal(node: Node, rules: &mut String) {
    for text in texts(node) {
        for (at, c) in text.char_indices() {
            if !c.is_alphanumeric() && !text[at..].starts_with("\\u") {
                rules.push('\\');
            }
            rules.push(c);
        }
    }
}

fn operator(name: &str) -> Option<&'static str> {
    let at = ["p", "s", "t", "q", "i"].iter().position(|&n| n == name)?;
    Some(["<", "<<", "<<<", "<<<<", "="][at])
}

fn rule(node: Node, rules: &mut String) -> Result<()> {
    let name = node.tag_name().name();
    if name == "reset" {
        rules.push('&');
        if let Some(before) = node.attribute("before") {
            rules.extend(["[before ", level(before), "]"]);
        }
        match elements(node).next() {
            Some(position) => {
                let words = position
                    .tag_name()
                    .name()
                    .replace("non_ignorable", "regular");
                rules.extend(["[", &words.replace('_', " "), "]"]);
            }
            None => literal(node, rules),
        }
    } else if name == "x" {
        let part = |name| elements(node).find(|part| part.has_tag_name(name));
        let is_relation = |n: &Node| !["context", "extend"].contains(&n.tag_name().name());
        for relation in elements(node).filter(is_relation) {
            rules.push_str(
                operator(relation.tag_name().name()).ok_or_else(|| unexpected(relation))?,
            );
            if let Some(context) = part("context") {
                literal(context, rules);
                rules.push('|');
            }
            literal(relation, rules);
            if let Some(extension) = part("extend") {
                rules.push('/');
                literal(extension, rules);
            }
        }
    } else {
        let list = name.strip_suffix('c');
        rules.push_str(operator(list.unwrap_or(name)).ok_or_else(|| unexpected(node))?);
        rules.extend(list.map(|_| '*'));
        literal(node, rules);
    }
    rules.push('\n');
    Ok(())
}
