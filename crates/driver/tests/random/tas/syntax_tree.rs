//! The syntax tree keeps every byte of any text, and all the declarations that are whole.

use std::path::Path;

use trust2smv_driver::{Input, Language, Settings};
use trust2smv_frontend::{Node, NodeKind, SyntaxTree};

use super::families;
use crate::dice::Dice;
use crate::mutation::damaged;
use crate::seeds;
use crate::support::repository;

/// The tree, once all that it promises of any text is checked.
fn tree_of(text: &str) -> SyntaxTree {
    let tree = SyntaxTree::parse(0, text);
    assert_eq!(tree.root.leaves().map(|leaf| &text[leaf.span.range()]).collect::<String>(), text);
    for node in tree.root.descendants() {
        let (Some(first), Some(last)) = (node.children.first(), node.children.last()) else { continue };
        assert_eq!((first.span.start, last.span.end), (node.span.start, node.span.end), "{text}");
        let is_layout = |edge: &Node| matches!(edge.kind, NodeKind::Blank | NodeKind::Comment);
        assert!(node.kind == NodeKind::File || !is_layout(first) && !is_layout(last), "{text}");
    }
    assert_eq!(texts(&tree, text, NodeKind::Declaration).len(), tree.declarations.len(), "{text}");
    assert!(!tree.errors.is_empty() || texts(&tree, text, NodeKind::Broken).is_empty(), "{text}");
    tree
}

fn texts<'a>(tree: &SyntaxTree, text: &'a str, kind: NodeKind) -> Vec<&'a str> {
    tree.root.descendants().filter(|node| node.kind == kind).map(|node| &text[node.span.range()]).collect()
}

fn files_under(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().expect("a folder").flatten().map(|entry| entry.path());
    let read = |path: std::path::PathBuf| match path.extension() {
        Some(extension) if extension == "tas" => vec![std::fs::read_to_string(path).expect("UTF-8")],
        _ if path.is_dir() => files_under(&path),
        _ => Vec::new(),
    };
    entries.flat_map(read).collect()
}

#[test]
fn the_examples_and_the_library_have_whole_trees() {
    let files = ["examples", "tests/models", "crates/frontend/std"]
        .map(|folder| files_under(&repository().join(folder)))
        .concat();
    assert!(files.len() > 20);
    for text in files {
        for text in [text.replace('\n', "\r\n"), text] {
            let tree = tree_of(&text);
            assert!(tree.errors.is_empty() && !tree.declarations.is_empty(), "{text}");
        }
    }
}

#[test]
fn nodes_nest_as_the_grammar_does() {
    fn outline(node: &Node, text: &str) -> String {
        let inner: String = node.children.iter().map(|child| outline(child, text)).collect();
        match node.kind {
            NodeKind::Key(key) => format!("'{key}'"),
            _ if node.children.is_empty() => text[node.span.range()].to_owned(),
            kind => format!("{kind:?}<{inner}>"),
        }
    }
    let text = "// a\nrule rule when x ∧ /* b */ y do { join G for G in S ; } agent A : a.0 + P;\n";
    assert_eq!(
        outline(&tree_of(text).root, text),
        "File<// a\nDeclaration<'rule' rule 'when' Expression<Expression<x> 'and' /* b */ Expression<y>> 'do' \
         Effects<'{' Effect<'join' Expression<G> 'for' Binders<G 'in' Expression<S>>> ';' '}'>> \
         Declaration<'agent' A ':' Process<Process<a'.'Process<0>> '+' Process<P>>';'>\n>"
    );
}

#[test]
fn each_slip_is_one_error_and_costs_one_statement_at_most() {
    let cases: [(&str, usize, &[&str]); 17] = [
        ("param a = 1\nparam b = 2", 2, &[]),
        ("param a = 1 param b = 2;", 1, &[]),
        ("param a = 1 +\nparam b = 2;", 1, &["param a = 1 +"]),
        ("param a = (1; 2);\nparam b = ;  param c = 3;", 2, &["param a = (1; 2);", "param b = ;"]),
        ("proces P = 0;\nagnt A : P;", 2, &["proces P = 0;", "agnt A : P;"]),
        ("group G = {A, B;", 1, &["group G = {A, B;"]),
        ("param a = 1 # 2;\nlocal x : = 0;", 2, &["param a = 1 # 2;", "local x : = 0;"]),
        ("import \"open;", 1, &["import \"open;"]),
        ("}", 1, &["}"]),
        ("rule a do { self.x := ; self.y = 1; join G }", 2, &["self.x := ;", "self.y = 1;"]),
        ("rule a do { self.x := 1;", 1, &[]),
        ("rule a do { self.x :=", 1, &["self.x :="]),
        (
            "rule a when 1 + * do {\n  join G;\n  leave H;\n}",
            1,
            &["rule a when 1 + * do {\n  join G;\n  leave H;\n}"],
        ),
        (
            "model M {\n  def a = ;\n  scores 1\n  def b = {1;\n  def c = 2;\n}",
            3,
            &["def a = ;", "def b = {1;"],
        ),
        ("model M {\n  on step do { a.x := 1;\n  def c = 2;\n}", 1, &[]),
        ("model M {\n  on step do { a.x := 1;", 1, &[]),
        ("modle M {\n  def a = 1;\n  def b = 2;\n}", 1, &["modle M {\n  def a = 1;\n  def b = 2;\n}"]),
    ];
    for (slip, errors, broken) in cases {
        let text = format!("param before = 0;\n{slip}\nquery after = 1;");
        let tree = tree_of(&text);
        assert_eq!(
            (tree.errors.len(), &texts(&tree, &text, NodeKind::Broken)[..]),
            (errors, broken),
            "{slip}"
        );
        let whole = texts(&tree, &text, NodeKind::Declaration);
        assert_eq!((whole[0], whole[whole.len() - 1]), ("param before = 0;", "query after = 1;"), "{slip}");
    }
}

#[test]
fn endless_errors_and_endless_nesting_still_give_a_tree() {
    let text = "param ok = 1;\nparam a = ;\n".repeat(120);
    let tree = tree_of(&text);
    assert_eq!((tree.errors.len(), tree.declarations.len()), (100, 100));
    let tree = tree_of(&format!("param a = {}", "(".repeat(20_000)));
    assert_eq!(tree.errors.iter().map(|error| error.code).collect::<Vec<_>>(), ["E0601"]);
}

#[test]
fn a_half_written_text_keeps_what_is_written() {
    for seed in seeds(100) {
        let text = families::model(seed, false);
        let cut = &text[..Dice::new(seed).below(text.len())];
        let whole = tree_of(&text);
        let ended = whole.root.children.iter().filter(|node| node.span.end as usize <= cut.len());
        let ended =
            ended.filter(|node| node.kind == NodeKind::Declaration).map(|node| &text[node.span.range()]);
        let tree = tree_of(cut);
        assert!(texts(&tree, cut, NodeKind::Declaration).starts_with(&ended.collect::<Vec<_>>()), "{cut}");
        assert!(tree.errors.len() <= 1, "{cut}");
    }
}

#[test]
fn damage_to_one_declaration_spares_the_others() {
    let mut refused = 0;
    for seed in seeds(200) {
        let (dice, text) = (&mut Dice::new(seed), families::model(seed, false));
        let mut parts = texts(&tree_of(&text), &text, NodeKind::Declaration);
        let (at, mut hurt) = (dice.below(parts.len()), String::new());
        for _ in 0..=dice.below(3) {
            hurt = damaged(if hurt.is_empty() { parts[at] } else { &hurt }, dice);
        }
        parts[at] = &hurt;
        let text = parts.join("\n");
        let tree = tree_of(&text);
        // An open comment takes all that follows, and an open `model` the `def`s and variables.
        let kept =
            [NodeKind::Declaration, NodeKind::ModelItem].map(|kind| texts(&tree, &text, kind)).concat();
        let spared = if hurt.contains("/*") { &parts[..at] } else { &parts[..] };
        assert!(spared.iter().all(|part| *part == hurt || kept.contains(part)), "seed {seed}: {hurt}");
        if let Some(first) = tree.errors.first() {
            let error = Input::text("damaged", &text, Language::Tas).load(&Settings::default()).unwrap_err();
            assert_eq!(error.diagnostics[0].title, first.title, "seed {seed}: {hurt}");
            refused += 1;
        }
    }
    assert!(refused * 3 >= seeds(200).count(), "only {refused} texts had a syntax error");
}
