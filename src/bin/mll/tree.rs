//! Prints trees. The size of each form is linear in the input, however deep the tree is.

use std::io::{self, Write};

use macrogram::{Node, NodeKind, Tree};

/// Deeper lines show their depth as a number.
const MAX_INDENT: usize = 32;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    /// One node a line, indented
    Text,
    /// Nested objects, on one line
    Json,
    /// For Graphviz
    Dot,
}

pub(crate) fn write(tree: &Tree<'_>, format: Format, out: &mut impl Write) -> io::Result<()> {
    let mut cursor = tree.cursor();
    let nodes = std::iter::once((tree.root(), 0))
        .chain(std::iter::from_fn(|| cursor.to_next().then(|| (cursor.node(), cursor.depth()))));
    let readings = tree.readings().map(|count| match count {
        1 => "1 reading".to_owned(),
        u128::MAX => "more than 10^38 readings".to_owned(),
        _ => format!("{count} readings"),
    });
    match format {
        Format::Text => text(nodes, out)
            .and_then(|()| readings.map_or(Ok(()), |readings| writeln!(out, "{readings}"))),
        Format::Json => json(nodes, tree.readings(), out),
        Format::Dot => dot(nodes, readings, out),
    }
}

/// A node's type, a rule's macro and label, or a leaf's text with Rust's escapes.
fn title(node: Node<'_>) -> String {
    let escaped = || {
        String::from_iter(node.bytes().utf8_chunks().map(|chunk| {
            let valid = format!("{:?}", chunk.valid());
            format!("{}{}", &valid[1..valid.len() - 1], chunk.invalid().escape_ascii())
        }))
    };
    if let Some(sort) = node.sort() {
        return sort.to_owned();
    }
    match node.kind() {
        NodeKind::Rule(rule) => rule.label().map_or(rule.macro_name().to_owned(), |label| {
            format!("{} @{label}", rule.macro_name())
        }),
        NodeKind::Token(terminal) if terminal.name().is_some() => {
            format!("{terminal} \"{}\"", escaped())
        }
        NodeKind::Error => format!("(error) \"{}\"", escaped()),
        _ => format!("\"{}\"", escaped()),
    }
}

fn text<'t>(
    mut nodes: impl Iterator<Item = (Node<'t>, usize)>,
    out: &mut impl Write,
) -> io::Result<()> {
    nodes.try_for_each(|(node, depth)| {
        let (indent, deeper) = (
            2 * depth.min(MAX_INDENT),
            if depth > MAX_INDENT { format!("({depth}) ") } else { String::new() },
        );
        writeln!(out, "{:indent$}{deeper}{} {:?}", "", title(node), node.span())
    })
}

fn json<'t>(
    nodes: impl Iterator<Item = (Node<'t>, usize)>,
    mut readings: Option<u128>,
    out: &mut impl Write,
) -> io::Result<()> {
    fn field(out: &mut impl Write, name: &str, text: &str) -> io::Result<()> {
        write!(out, "\"{name}\":")?;
        serde_json::to_writer(&mut *out, text)?;
        out.write_all(b",")
    }
    // How many lists of children are open, and whether the innermost has a member.
    let (mut open, mut has_member) = (0, false);
    for (node, depth) in nodes {
        (depth..open).try_for_each(|_| out.write_all(b"]}"))?;
        out.write_all(if has_member || depth < open { b",{" } else { b"{" })?;
        match node.kind() {
            NodeKind::Rule(rule) => {
                field(out, "macro", rule.macro_name())?;
                write!(out, "\"rule\":{},", rule.number())?;
                rule.label().map_or(Ok(()), |label| field(out, "label", label))?;
                node.sort().map_or(Ok(()), |sort| field(out, "sort", sort))?;
                readings.take().map_or(Ok(()), |count| write!(out, "\"readings\":{count},"))?;
            }
            NodeKind::Token(terminal) => field(out, "terminal", &terminal.to_string())?,
            NodeKind::Error => out.write_all(b"\"error\":true,")?,
            _ => {}
        }
        has_member = node.macro_name().is_none();
        if has_member {
            field(out, "text", &node.text())?;
            if std::str::from_utf8(node.bytes()).is_err() {
                write!(out, "\"bytes\":{},", serde_json::to_string(node.bytes())?)?;
            }
        }
        write!(
            out,
            "\"span\":[{},{}]{}",
            node.span().start,
            node.span().end,
            if has_member { "}" } else { ",\"children\":[" }
        )?;
        open = depth + usize::from(!has_member);
    }
    (0..open).try_for_each(|_| out.write_all(b"]}"))?;
    writeln!(out)
}

fn dot<'t>(
    nodes: impl Iterator<Item = (Node<'t>, usize)>,
    readings: Option<String>,
    out: &mut impl Write,
) -> io::Result<()> {
    writeln!(out, "digraph tree {{\n  ordering=out;")?;
    readings.map_or(Ok(()), |readings| writeln!(out, "  label=\"{readings}\";"))?;
    let mut path = Vec::new();
    for (id, (node, depth)) in nodes.enumerate() {
        // Graphviz reads backslashes and HTML entities in a label.
        let label = title(node).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        writeln!(
            out,
            "  n{id} [label=\"{label}\"{}];",
            if node.macro_name().is_some() { "" } else { ", shape=box" }
        )?;
        path.truncate(depth);
        path.last().map_or(Ok(()), |parent| writeln!(out, "  n{parent} -> n{id};"))?;
        path.push(id);
    }
    writeln!(out, "}}")
}
