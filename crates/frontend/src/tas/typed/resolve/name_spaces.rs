//! The declared names. They are gathered first, since declarations come in any order.

use trust2smv_ir::{Code, Diagnostic, Map, OrderedMap, Span};

use crate::tas::program::Program;
use crate::tas::syntax::ast::{self, Declaration, ModelItem, Name};
use crate::tas::typed::builtins::{self, WORDS, Word};
use crate::tas::typed::faults::twice;
use crate::tas::typed::ids::{
    AttackId, DefId, EnumId, FamilyId, ModelId, ParamId, ProcessId, RewardId, SymbolId, TableId, TrustId,
    VariableId,
};
use crate::tas::typed::symbols::{SymbolKind, Symbols};

pub type Table<'a> = OrderedMap<&'a str, SymbolId>;

/// The variables of the file, or of one trust model.
#[derive(Default)]
pub struct VariableNames<'a> {
    pub locals: Table<'a>,
    pub shared: Table<'a>,
}

/// The inside of one trust model.
pub struct ModelNames<'a> {
    pub declaration: &'a ast::TrustModel,
    pub parameters: Table<'a>,
    pub defs: Table<'a>,
    pub variables: VariableNames<'a>,
}

#[derive(Default)]
pub struct NameSpaces<'a> {
    /// Parameters, families, enums, their values, and `def`s without parameters.
    pub values: Table<'a>,
    pub functions: Table<'a>,
    pub processes: Table<'a>,
    pub variables: VariableNames<'a>,
    pub actions: Table<'a>,
    pub models: Table<'a>,
    pub trusts: Table<'a>,
    pub attacks: Table<'a>,
    pub rewards: Table<'a>,
    /// By [`ModelId`].
    pub insides: Vec<ModelNames<'a>>,
    /// How many parameters each `def`, process and reward has.
    pub arities: Map<SymbolId, usize>,
    /// By [`VariableId`].
    pub is_array: Vec<bool>,
    /// By the place of the name; those that are declared twice too.
    pub declared: Map<Span, SymbolId>,
}

/// Ids are given in the order of the text, which is that in which the tables are filled afterwards.
#[derive(Default)]
struct Counts {
    params: usize,
    defs: usize,
    enums: usize,
    processes: usize,
    families: usize,
    trusts: usize,
    attacks: usize,
    rewards: usize,
    tables: usize,
}

fn next(count: &mut usize) -> usize {
    std::mem::replace(count, *count + 1)
}

struct Gatherer<'b> {
    symbols: &'b mut Symbols,
    errors: &'b mut Vec<Diagnostic>,
    counts: Counts,
    arities: Map<SymbolId, usize>,
    is_array: Vec<bool>,
    declared: Map<Span, SymbolId>,
}

pub fn gather<'a>(
    program: &'a Program,
    symbols: &mut Symbols,
    errors: &mut Vec<Diagnostic>,
) -> NameSpaces<'a> {
    let (counts, arities, is_array, declared) = Default::default();
    let mut gatherer = Gatherer { symbols, errors, counts, arities, is_array, declared };
    let (mut names, mut questions) = (NameSpaces::default(), Table::default());
    for declaration in &program.declarations {
        match declaration {
            Declaration::Question(question) => {
                gatherer.declare(&mut questions, &question.name, SymbolKind::Question);
            }
            other => gatherer.declaration(&mut names, other),
        }
    }
    for question in &program.questions {
        gatherer.declare(&mut Table::default(), &question.name, SymbolKind::Question);
    }
    let Gatherer { symbols, errors, arities, is_array, declared, .. } = gatherer;
    // These always mean the acting agents, so a declaration could never be reached.
    let is_actor = |name: &str| matches!(builtins::find(WORDS, name), Some(Word::Actor(_)));
    for (name, &symbol) in names.values.iter().filter(|(name, _)| is_actor(name)) {
        let title = format!("`{name}` is built in, and cannot be declared");
        errors.push(Diagnostic::of(Code::DeclaredTwice, title).at(symbols[symbol].span));
    }
    NameSpaces { arities, is_array, declared, ..names }
}

impl Gatherer<'_> {
    fn declare<'a>(&mut self, table: &mut Table<'a>, name: &'a Name, kind: SymbolKind) -> SymbolId {
        let symbol = self.symbols.add(name, kind);
        self.declared.insert(name.span, symbol);
        let first = *table.entry(&name.text).or_insert(symbol);
        if first != symbol {
            self.errors.push(twice(&format!("`{}`", name.text), name.span, self.symbols[first].span));
        }
        symbol
    }

    fn declaration<'a>(&mut self, names: &mut NameSpaces<'a>, declaration: &'a Declaration) {
        match declaration {
            Declaration::Param(name, _) => self.param(&mut names.values, name),
            Declaration::Def(def) if def.parameters.is_empty() => self.def(&mut names.values, def),
            Declaration::Def(def) => self.def(&mut names.functions, def),
            Declaration::Enum(name, values) => {
                let id = EnumId::new(next(&mut self.counts.enums));
                self.declare(&mut names.values, name, SymbolKind::Enum(id));
                for (position, value) in values.iter().enumerate() {
                    self.declare(&mut names.values, value, SymbolKind::EnumValue(id, position));
                }
            }
            Declaration::Process(process) => {
                let kind = SymbolKind::Process(ProcessId::new(next(&mut self.counts.processes)));
                let symbol = self.declare(&mut names.processes, &process.name, kind);
                self.arities.insert(symbol, process.parameters.len());
            }
            Declaration::Agents(agents) => {
                agents.members.iter().for_each(|member| self.family(&mut names.values, &member.name));
            }
            Declaration::Group(member, _) => self.family(&mut names.values, &member.name),
            Declaration::Variable(variable) => self.variable(&mut names.variables, variable),
            Declaration::Interaction(interaction) => {
                for ast::Indexed { name, .. } in [&interaction.action].into_iter().chain(&interaction.input) {
                    names
                        .actions
                        .entry(&name.text)
                        .or_insert_with(|| self.symbols.add(name, SymbolKind::Action));
                }
            }
            Declaration::Model(model) => {
                names.insides.push(self.inside(model));
                let kind = SymbolKind::TrustModel(ModelId::new(names.insides.len() - 1));
                self.declare(&mut names.models, &model.name, kind);
            }
            Declaration::Trust(name, _) => {
                let kind = SymbolKind::Trust(TrustId::new(next(&mut self.counts.trusts)));
                self.declare(&mut names.trusts, name, kind);
            }
            Declaration::Reward(reward) => {
                let kind = SymbolKind::Reward(RewardId::new(next(&mut self.counts.rewards)));
                let symbol = self.declare(&mut names.rewards, &reward.name, kind);
                self.arities.insert(symbol, reward.parameters.len());
            }
            Declaration::Table(table) => {
                let kind = SymbolKind::Table(TableId::new(next(&mut self.counts.tables)));
                self.declare(&mut names.values, &table.name, kind);
            }
            Declaration::Attack(name, _) => {
                let kind = SymbolKind::Attack(AttackId::new(next(&mut self.counts.attacks)));
                self.declare(&mut names.attacks, name, kind);
            }
            _ => {}
        }
    }

    fn param<'a>(&mut self, table: &mut Table<'a>, name: &'a Name) {
        let kind = SymbolKind::Param(ParamId::new(next(&mut self.counts.params)));
        self.declare(table, name, kind);
    }

    fn def<'a>(&mut self, table: &mut Table<'a>, def: &'a ast::Def) {
        let kind = SymbolKind::Def(DefId::new(next(&mut self.counts.defs)));
        let symbol = self.declare(table, &def.name, kind);
        self.arities.insert(symbol, def.parameters.len());
    }

    fn family<'a>(&mut self, table: &mut Table<'a>, name: &'a Name) {
        let kind = SymbolKind::Family(FamilyId::new(next(&mut self.counts.families)));
        self.declare(table, name, kind);
    }

    fn variable<'a>(&mut self, names: &mut VariableNames<'a>, variable: &'a ast::Variable) {
        let kind = SymbolKind::Variable(VariableId::new(self.is_array.len()));
        self.is_array.push(!variable.indices.is_empty());
        self.declare(
            if variable.shared { &mut names.shared } else { &mut names.locals },
            &variable.name,
            kind,
        );
    }

    fn inside<'a>(&mut self, model: &'a ast::TrustModel) -> ModelNames<'a> {
        let (parameters, defs, variables) = Default::default();
        let mut names = ModelNames { declaration: model, parameters, defs, variables };
        model.parameters.iter().for_each(|(name, _)| self.param(&mut names.parameters, name));
        for item in &model.items {
            match item {
                ModelItem::Def(def) => self.def(&mut names.defs, def),
                ModelItem::Variable(variable) => {
                    // Its variables clash only once the model is in use.
                    let known = self.errors.len();
                    self.variable(&mut names.variables, variable);
                    self.errors.truncate(known);
                }
                _ => {}
            }
        }
        names
    }
}
