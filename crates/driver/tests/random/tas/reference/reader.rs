//! Text to trees, by recursive descent.

use super::tree::{Binders, Number, Path, Tree, Value, Word};

const LONG_SYMBOLS: [Word; 9] = ["<->", "<<", ">>", "->", ":=", "..", "<=", ">=", "!="];

/// The binary operators, from loosest to tightest. The empty rows are `not` and unary `-`.
const LEVELS: [&[Word]; 12] = [
    &["<->"],
    &["->"],
    &["or"],
    &["and"],
    &["U"],
    &[],
    &["=", "!=", "<", "<=", ">", ">=", "in"],
    &[".."],
    &["+", "-"],
    &["*", "/", "%"],
    &[],
    &["^"],
];
const UNTIL: usize = 4;
const NEGATION: usize = 5;
const RANGE: usize = 7;
const SIGN: usize = 10;

pub struct Reader {
    /// Starts with the next word.
    rest: Word,
    /// Whether the innermost brackets of a formula are those of `LTL`.
    in_ltl: bool,
}

impl Reader {
    pub fn new(text: &str) -> Reader {
        let lines: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap_or(line)).collect();
        Reader { rest: lines.join(" ").leak().trim_start(), in_ltl: false }
    }

    /// The next word, which is empty at the end.
    pub fn peek(&self) -> Word {
        let run = |from: usize| {
            from + self.rest[from..]
                .bytes()
                .take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
                .count()
        };
        let length = match (self.rest.as_bytes(), run(0)) {
            ([], _) => 0,
            ([b'"', ..], _) => 2 + self.rest[1..].find('"').expect("a closing quote"),
            (_, 0) => {
                LONG_SYMBOLS.iter().find(|symbol| self.rest.starts_with(**symbol)).map_or(1, |s| s.len())
            }
            (bytes @ [b'0'..=b'9', ..], end) if matches!(bytes[end..], [b'.', b'0'..=b'9', ..]) => {
                run(end + 1)
            }
            (_, end) => end,
        };
        &self.rest[..length]
    }

    pub fn word(&mut self) -> Word {
        let word = self.peek();
        self.rest = self.rest[word.len()..].trim_start();
        word
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.peek() == word && self.word() == word
    }

    pub fn expect(&mut self, word: &str) {
        assert!(self.eat(word), "expected `{word}` at: {}", self.rest);
    }

    /// The expression after `word`, if that word comes next.
    pub fn clause(&mut self, word: &str) -> Option<Tree> {
        self.eat(word).then(|| self.expression())
    }

    /// Items with commas between them, and then `end`.
    pub fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Reader) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self));
            self.eat(",");
        }
        items
    }

    /// The binders after `opening`, or none.
    pub fn binders(&mut self, opening: &str) -> Binders {
        let mut each = Vec::new();
        while self.eat(if each.is_empty() { opening } else { "," }) {
            each.push((self.word(), self.clause("in").expect("a set")));
        }
        Binders { each, filter: self.clause("if").map(Box::new) }
    }

    fn closed<T>(&mut self, read: fn(&mut Reader) -> T, end: &str) -> T {
        let inner = read(self);
        self.expect(end);
        inner
    }

    pub fn expression(&mut self) -> Tree {
        let condition = self.level(0);
        if !self.eat("?") {
            return condition;
        }
        Tree::Form("?", vec![condition, self.closed(Reader::expression, ":"), self.expression()])
    }

    /// An expression that ends before an `=`, as a type does.
    pub fn range(&mut self) -> Tree {
        self.level(RANGE)
    }

    fn level(&mut self, level: usize) -> Tree {
        match (level, self.peek()) {
            (NEGATION, "not") | (SIGN, "-") => return Tree::Form(self.word(), vec![self.level(level)]),
            (NEGATION, "F" | "G" | "X") if self.in_ltl => {
                return Tree::Form(self.word(), vec![self.level(level)]);
            }
            (UNTIL, _) if !self.in_ltl => return self.level(NEGATION),
            (NEGATION, "EX" | "AX" | "EF" | "AF" | "EG" | "AG") => {
                let (head, shape) = self.word().split_at(1);
                return self.unary_path(head, shape, |reader| reader.level(NEGATION));
            }
            _ if level == LEVELS.len() => return self.postfix(),
            _ => {}
        }
        let mut left = self.level(level + 1);
        while LEVELS[level].contains(&self.peek()) {
            let operator = self.word();
            let right = match operator {
                "->" | "U" => level,
                "^" => SIGN,
                _ => level + 1,
            };
            left = Tree::Form(operator, vec![left, self.level(right)]);
        }
        left
    }

    pub fn postfix(&mut self) -> Tree {
        let mut tree = self.primary();
        loop {
            tree = match self.peek() {
                "." => Tree::Form(self.word(), vec![tree, Tree::Name(self.word())]),
                "[" => self.indices(tree),
                _ => return tree,
            };
        }
    }

    fn indices(&mut self, of: Tree) -> Tree {
        if !self.eat("[") {
            return of;
        }
        Tree::Form("[", [of].into_iter().chain(self.list("]", Reader::expression)).collect())
    }

    pub fn indexed(&mut self) -> Tree {
        let name = Tree::Name(self.word());
        self.indices(name)
    }

    fn primary(&mut self) -> Tree {
        match self.word() {
            "(" => self.closed(Reader::expression, ")"),
            "{" => self.arguments("{", "}"),
            "<<" => self.played(),
            word @ ("enabled" | "does") => Tree::Form(word, vec![self.action_set_part()]),
            head @ ("E" | "A" | "P" | "Pmin" | "Pmax" | "LTL") if self.eat("[") => {
                let outer = std::mem::replace(&mut self.in_ltl, head == "LTL");
                let path =
                    if self.in_ltl { Tree::Form(head, vec![self.expression()]) } else { self.path(head) };
                self.in_ltl = outer;
                self.expect("]");
                path
            }
            name if name.starts_with(char::is_alphabetic) && self.eat("(") => self.arguments(name, ")"),
            word => atom(word),
        }
    }

    /// `<<` of the measure, the players, the opponents, and the set of a `without`.
    fn played(&mut self) -> Tree {
        let side = |reader: &mut Reader| {
            let mut named = Vec::new();
            while !["against", "without", ">>"].contains(&reader.peek()) {
                named.push(reader.range());
                reader.eat(",");
            }
            reader.eat("against");
            Tree::Form("{", named)
        };
        let (players, opponents, without) =
            (side(self), side(self), self.eat("without").then(|| self.action_set()));
        self.expect(">>");
        Tree::Form("<<", [self.primary(), players, opponents].into_iter().chain(without).collect())
    }

    fn arguments(&mut self, function: Word, end: &str) -> Tree {
        let mut arguments = self.list(end, |reader| (reader.expression(), reader.binders("for")));
        match arguments.pop_if(|(_, binders)| !binders.each.is_empty()) {
            Some((body, binders)) => Tree::Over(function, Box::new(body), binders),
            None => Tree::Form(function, arguments.into_iter().map(|(argument, _)| argument).collect()),
        }
    }

    fn bound(&mut self) -> Option<Tree> {
        self.eat("<=").then(|| if self.peek() == "(" { self.primary() } else { atom(self.word()) })
    }

    fn unary_path(&mut self, head: Word, shape: Word, operand: fn(&mut Reader) -> Tree) -> Tree {
        let (shape, bound, goal) = (if shape == "F" { "U" } else { shape }, self.bound(), operand(self));
        Tree::Temporal(Box::new(Path {
            head,
            shape,
            hold: atom("true"),
            steps: None,
            last: None,
            bound,
            goal,
        }))
    }

    fn path(&mut self, head: Word) -> Tree {
        if ["X", "F", "G"].contains(&self.peek()) {
            let shape = self.word();
            return self.unary_path(head, shape, Reader::expression);
        }
        let set = |reader: &mut Reader| reader.eat("{").then(|| reader.closed(Reader::action_set, "}"));
        let (hold, steps, shape, last) = (self.expression(), set(self), self.word(), set(self));
        let (bound, goal) = (self.bound(), self.expression());
        Tree::Temporal(Box::new(Path { head, shape, hold, steps, last, bound, goal }))
    }

    fn chain(&mut self, operator: Word, operand: fn(&mut Reader) -> Tree) -> Tree {
        let mut operands = vec![operand(self)];
        while self.eat(operator) {
            operands.push(operand(self));
        }
        if operands.len() == 1 { operands.remove(0) } else { Tree::Form(operator, operands) }
    }

    pub fn action_set(&mut self) -> Tree {
        self.chain("or", |reader| reader.chain("and", Reader::action_set_part))
    }

    fn action_set_part(&mut self) -> Tree {
        match self.peek() {
            "not" => Tree::Form(self.word(), vec![self.action_set_part()]),
            "any" | "tau" => Tree::Form(self.word(), Vec::new()),
            _ if self.eat("(") => self.closed(Reader::action_set, ")"),
            "moves" => self.primary(),
            _ => self.chain("->", Reader::side),
        }
    }

    /// `.` of the agent and the action.
    fn side(&mut self) -> Tree {
        let mut side = self.indexed();
        while self.eat(".") {
            side = Tree::Form(".", vec![side, self.indexed()]);
        }
        side
    }

    /// A prefix is `.` of the action, its weight and the rest; `+[p]` is `chance` of p and both sides.
    pub fn process(&mut self) -> Tree {
        self.chain("+", Reader::chance)
    }

    fn chance(&mut self) -> Tree {
        let left = self.sequence();
        if !(self.rest.starts_with("+[") && self.eat("+") && self.eat("[")) {
            return left;
        }
        Tree::Form("chance", vec![self.closed(Reader::expression, "]"), left, self.chance()])
    }

    fn sequence(&mut self) -> Tree {
        let (first, weight) = match self.word() {
            "(" => (self.process(), self.closed(|reader| reader.clause(","), ")")),
            "sum" if self.eat("(") => {
                let body = Box::new(self.process());
                return Tree::Over("sum", body, self.closed(|reader| reader.binders("for"), ")"));
            }
            "when" if self.eat("(") => {
                return Tree::Form("when", vec![self.closed(Reader::expression, ")"), self.sequence()]);
            }
            name if self.eat("(") => (self.arguments(name, ")"), None),
            word => (self.indices(atom(word)), None),
        };
        if !self.eat(".") {
            return first;
        }
        Tree::Form(".", vec![first, weight.unwrap_or(atom("1")), self.sequence()])
    }
}

fn atom(word: Word) -> Tree {
    let decimals = word.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    match (word.parse(), word.replace('.', "").parse()) {
        (Ok(truth), _) => Tree::Constant(Value::Bool(truth)),
        (_, Ok(digits)) => Tree::Constant(Value::Number(Number::new(digits, 10i128.pow(decimals as u32)))),
        _ if word == "none" => Tree::Constant(Value::None),
        _ => Tree::Name(word),
    }
}
