//! A file's declarations, sorted by kind.

use std::collections::BTreeMap;

use super::reader::Reader;
use super::tree::{Binders, Tree, Word};
use crate::support::repository;

pub type Arguments = Vec<(Word, Tree)>;
/// A `def`, a `param` or a `process` by its name: the parameters and the body.
pub type Definitions = BTreeMap<Word, (Vec<Word>, Tree)>;
/// The form `:=`, `join` or `leave`.
pub type Effect = (Tree, Binders);

/// A file, or the inside of a `model`.
#[derive(Default)]
pub struct Source {
    pub mode: Vec<Word>,
    pub definitions: Definitions,
    pub processes: Definitions,
    pub enums: BTreeMap<Word, Vec<Word>>,
    pub halves: bool,
    pub agents: Vec<Family>,
    pub groups: Vec<Family>,
    pub variables: Vec<Variable>,
    pub interactions: Vec<Interaction>,
    pub models: BTreeMap<Word, Source>,
    pub trusts: Vec<(Word, Arguments)>,
    pub attack: Vec<(Word, Arguments)>,
    pub opinions: Vec<(Tree, Binders)>,
    /// Whether it is strong, and the set of steps.
    pub fairness: Vec<(bool, Tree, Binders)>,
    pub rewards: BTreeMap<Word, (Vec<Word>, Vec<Earning>)>,
    pub questions: Vec<Question>,
    pub scores: Vec<Tree>,
    pub handlers: BTreeMap<Word, (Vec<Word>, Vec<Effect>)>,
}

pub struct Family {
    pub name: Word,
    pub binders: Binders,
    /// An agent's process, or a group's members.
    pub body: Tree,
    pub with: Arguments,
}

pub struct Variable {
    pub name: Word,
    pub is_shared: bool,
    /// The set of each index of an array.
    pub dimensions: Vec<Tree>,
    /// `bool`, `lo..hi` or a set; an attribute has none.
    pub range: Option<Tree>,
    pub admits_none: bool,
    pub step: Option<Tree>,
    pub initial: Tree,
}

pub struct Interaction {
    /// `rule`, `broadcast`, `sync`, `high sync` or `low sync`.
    pub kind: Word,
    pub action: Tree,
    pub input: Option<Tree>,
    pub binders: Binders,
    pub when: Option<Tree>,
    pub weight: Option<Tree>,
    pub prefer: Option<Tree>,
    pub effects: Vec<Effect>,
}

pub struct Earning {
    pub steps: Option<Tree>,
    pub amount: Tree,
    pub binders: Binders,
}

pub struct Question {
    pub name: Word,
    /// `None` asks about the initial state.
    pub highest: Option<bool>,
    pub value: Tree,
    pub filter: Option<Tree>,
    pub key: Option<Tree>,
}

pub fn read(text: &str) -> Source {
    let mut source = Source::default();
    source.read_until(&mut Reader::new(text), "");
    source
}

fn parameters(reader: &mut Reader, open: &str, close: &str) -> Vec<Word> {
    if reader.eat(open) { reader.list(close, Reader::word) } else { Vec::new() }
}

fn value(reader: &mut Reader) -> Tree {
    reader.clause("=").expect("a value")
}

fn argument(reader: &mut Reader) -> (Word, Tree) {
    (reader.word(), value(reader))
}

fn instance(reader: &mut Reader) -> (Word, Arguments) {
    (reader.word(), if reader.eat("(") { reader.list(")", argument) } else { Vec::new() })
}

fn effects(reader: &mut Reader) -> Vec<Effect> {
    let effect = |reader: &mut Reader| {
        let change = match reader.peek() {
            "join" | "leave" => Tree::Form(reader.word(), vec![reader.expression()]),
            _ => Tree::Form(":=", vec![reader.postfix(), reader.clause(":=").expect("a value")]),
        };
        let binders = reader.binders("for");
        reader.eat(";");
        (change, binders)
    };
    if reader.eat("do") && reader.eat("{") { reader.list("}", effect) } else { Vec::new() }
}

fn interaction(kind: Word, reader: &mut Reader) -> Interaction {
    Interaction {
        kind,
        action: reader.indexed(),
        input: reader.eat("->").then(|| reader.indexed()),
        binders: reader.binders("for"),
        when: reader.clause("when"),
        weight: reader.clause("weight"),
        prefer: reader.clause("prefer"),
        effects: effects(reader),
    }
}

fn variable(is_shared: bool, reader: &mut Reader) -> Variable {
    let name = reader.word();
    let dimensions = if reader.eat("[") { reader.list("]", Reader::expression) } else { Vec::new() };
    let range = reader.eat(":").then(|| reader.range());
    let admits_none = reader.eat("or") && reader.eat("none");
    let step = reader.eat("step").then(|| reader.range());
    Variable { name, is_shared, dimensions, range, admits_none, step, initial: value(reader) }
}

fn family(reader: &mut Reader, sign: &str, body: fn(&mut Reader) -> Tree) -> Family {
    let (name, binders) = (reader.word(), reader.binders("["));
    reader.eat("]");
    reader.expect(sign);
    let body = body(reader);
    Family {
        name,
        binders,
        body,
        with: if reader.eat("with") { reader.list(";", argument) } else { Vec::new() },
    }
}

fn earning(reader: &mut Reader) -> Earning {
    let steps = reader.eat("on").then(|| reader.action_set());
    let earning =
        Earning { steps, amount: reader.clause("earn").expect("an amount"), binders: reader.binders("for") };
    reader.expect(";");
    earning
}

fn question(reader: &mut Reader) -> Question {
    let name = reader.word();
    reader.expect("=");
    let highest = ["highest", "lowest"].contains(&reader.peek()).then(|| reader.word() == "highest");
    Question {
        name,
        highest,
        value: reader.expression(),
        filter: reader.clause("where"),
        key: reader.clause("by"),
    }
}

impl Source {
    fn read_until(&mut self, reader: &mut Reader, end: &str) {
        while !reader.eat(end) {
            self.declare(reader);
            reader.eat(";");
        }
    }

    fn declare(&mut self, reader: &mut Reader) {
        match reader.word() {
            "import" => {
                let path = format!("crates/frontend/{}.tas", reader.word().trim_matches('"'));
                let text = std::fs::read_to_string(repository().join(path)).expect("a library file");
                self.read_until(&mut Reader::new(&text), "");
            }
            "mode" => self.mode = reader.list(";", Reader::word),
            "def" | "param" => {
                self.definitions.insert(reader.word(), (parameters(reader, "(", ")"), value(reader)));
            }
            "bound" => {
                self.definitions.insert("bound", (Vec::new(), reader.expression()));
                self.halves = reader.eat("halving");
            }
            "enum" => {
                let name = reader.word();
                reader.expect("=");
                self.enums.insert(name, parameters(reader, "{", "}"));
            }
            "process" => {
                let (name, parameters) = (reader.word(), parameters(reader, "[", "]"));
                reader.expect("=");
                self.processes.insert(name, (parameters, reader.process()));
            }
            "agent" => self.agents.push(family(reader, ":", Reader::process)),
            "group" => self.groups.push(family(reader, "=", Reader::expression)),
            holder @ ("local" | "shared") => self.variables.push(variable(holder == "shared", reader)),
            kind @ ("rule" | "sync" | "broadcast") => self.interactions.push(interaction(kind, reader)),
            "high" if reader.eat("sync") => self.interactions.push(interaction("high sync", reader)),
            "low" if reader.eat("sync") => self.interactions.push(interaction("low sync", reader)),
            "model" => {
                let model = self.models.entry(reader.word()).or_default();
                reader.expect("(");
                for (name, default) in reader.list(")", |reader| (reader.word(), reader.clause("="))) {
                    model.definitions.extend(default.map(|default| (name, (Vec::new(), default))));
                }
                reader.expect("{");
                model.read_until(reader, "}");
            }
            "scores" => self.scores = reader.list(";", Reader::expression),
            "on" => _ = self.handlers.insert(reader.word(), (parameters(reader, "(", ")"), effects(reader))),
            kind @ ("trust" | "attack") => {
                reader.word();
                while reader.eat("=") || reader.eat("+") {
                    if kind == "trust" { &mut self.trusts } else { &mut self.attack }.push(instance(reader));
                }
            }
            "fair" => {
                self.fairness.push((reader.eat("strongly"), reader.action_set(), reader.binders("for")))
            }
            "reward" => {
                let (name, parameters) = (reader.word(), parameters(reader, "(", ")"));
                reader.expect("{");
                self.rewards.insert(name, (parameters, reader.list("}", earning)));
            }
            "init" => self.opinions.push((reader.expression(), reader.binders("for"))),
            "property" | "query" => self.questions.push(question(reader)),
            word => panic!("`{word}` starts no declaration"),
        }
    }
}
