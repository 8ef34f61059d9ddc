//! The whole SMV text: what the template is given, and how it is filled.

use serde::Serialize;
use trust2smv_ir::passes::Item;
use trust2smv_ir::{Answer, Domain, ExprId, Goal, Model, NoAnswer, OrderedMap, Property, Sources, comment};

use crate::expression::Printer;
use crate::names::Names;
use crate::symbols::{Place, Symbol};
use crate::text::Text;
use crate::{Claim, Encoding, Logic, Spec, refusal};

#[derive(Serialize)]
pub struct Line {
    name: String,
    text: String,
    comment: String,
}

impl Line {
    pub fn new(name: &str, text: String, remark: &str) -> Line {
        Line { name: name.to_owned(), text, comment: comment(remark) }
    }
}

#[derive(Serialize)]
pub struct Update {
    pub variable: String,
    /// Each condition, as the name, with its value.
    pub arms: Vec<Line>,
    pub unless: Option<String>,
}

#[derive(Serialize)]
pub struct Alternatives {
    pub options: Vec<Line>,
    pub unless: Option<String>,
}

#[derive(Default, Serialize)]
pub struct Module {
    name: String,
    agent: String,
    inputs: Vec<Line>,
    variables: Vec<Line>,
    pub defines: Vec<Line>,
    pub initial: Vec<String>,
    rules: Vec<Line>,
    pub choices: Vec<Alternatives>,
    pub updates: Vec<Update>,
}

impl Module {
    pub fn declare(&mut self, name: &str, kind: &str, remark: &str) {
        self.variables.push(Line::new(name, kind.to_owned(), remark));
    }

    pub fn rule(&mut self, remark: &str, text: String) {
        self.rules.push(Line::new("", text, remark));
    }
}

/// `main`, and a module for each agent that has anything to say.
pub struct Modules<'a> {
    printer: Printer<'a>,
    main: Module,
    agents: OrderedMap<trust2smv_ir::AgentId, Module>,
}

impl Modules<'_> {
    /// Makes and instantiates an agent's module at its first use. NuSMV orders variables as they are declared.
    pub fn of(&mut self, place: Place) -> &mut Module {
        let Some(agent) = place else { return &mut self.main };
        self.agents.entry(agent).or_insert_with(|| {
            let instance = &self.printer.encoding.symbols.agents[agent.index()];
            let name = format!("agent_{instance}");
            self.main.declare(instance, &format!("{name}(self)"), "");
            Module { name, agent: comment(self.printer.model.agent_name(agent)), ..Module::default() }
        })
    }
}

#[derive(Serialize)]
struct NamedSpec {
    keyword: &'static str,
    name: String,
    /// Empty for a property that is only mentioned.
    text: String,
    comment: String,
}

impl NamedSpec {
    fn new(name: String, spec: Option<Spec>, remark: &str) -> NamedSpec {
        let keyword = match spec.as_ref().map(|spec| spec.logic) {
            Some(Logic::Ltl) => "LTLSPEC",
            Some(Logic::Invariant) => "INVARSPEC",
            _ => "CTLSPEC",
        };
        NamedSpec {
            keyword,
            name,
            text: spec.map_or(String::new(), |spec| spec.text),
            comment: comment(remark),
        }
    }
}

#[derive(Serialize)]
struct Document {
    source: String,
    modules: Vec<Module>,
    fairness: Vec<String>,
    specs: Vec<NamedSpec>,
}

/// A property that the text has no specification for.
#[derive(Clone, Debug)]
pub struct Unasked {
    pub property: usize,
    pub reason: String,
}

impl Encoding {
    /// The model with a named specification for each property, and the properties that have none.
    pub fn standalone_text(
        &mut self,
        model: &mut Model,
        sources: &Sources,
    ) -> Answer<(String, Vec<Unasked>)> {
        let (mut names, mut specs, mut unasked) = (Names::default(), Vec::new(), Vec::new());
        let properties = model.properties.clone();
        let spec_names: Vec<String> = properties.iter().map(|property| names.fresh(&property.name)).collect();
        for (position, (property, name)) in properties.iter().zip(spec_names).enumerate() {
            let mut remark =
                format!("line {}: {} = {}", sources.line(property.span), property.name, property.text);
            remark.extend(property.expect.map(|expect| format!(" (expected: {expect})")));
            match self.property_spec(model, property) {
                Ok(spec) => specs.push(NamedSpec::new(name.clone(), Some(spec), &remark)),
                Err(reason) => {
                    specs.push(NamedSpec::new(name, None, &format!("{remark} is left out: {reason}")));
                    unasked.push(Unasked { property: position, reason: reason.to_string() });
                    continue;
                }
            }
            let fault = model.exprs.or(property.faults.iter().map(|fault| fault.condition));
            if fault != ExprId::FALSE {
                let sound = model.exprs.not(fault);
                let remark = format!(
                    "If this is false, {} has no meaning: run `trust2smv check` to see why.",
                    property.name
                );
                specs.push(NamedSpec::new(
                    names.fresh(&format!("no_model_error_in_{name}")),
                    Some(self.spec(model, Claim::Initially(sound))?),
                    &remark,
                ));
            }
        }
        let fault = model.any_fault();
        if self.integers.convert(model, fault)? != ExprId::FALSE {
            let remark = "If this is false the model has an error, and no verdict counts: run `trust2smv check` to see it.";
            specs.push(NamedSpec::new(
                names.fresh("no_model_error"),
                Some(self.spec(model, Claim::Never(fault))?),
                remark,
            ));
        }
        Ok((self.render(model, sources, specs)?, unasked))
    }

    fn property_spec(&mut self, model: &mut Model, property: &Property) -> Answer<Spec> {
        if let Some(reason) =
            model.exprs.modal_nodes(property.roots()).into_iter().find_map(|(_, operator)| refusal(operator))
        {
            return Err(NoAnswer::Unsupported(reason));
        }
        match property.goal {
            Goal::Holds(formula) => self.spec(model, Claim::Initially(formula)),
            _ => Err(NoAnswer::Unsupported(
                "NuSMV alone gives verdicts, not numbers; use `trust2smv check`".to_owned(),
            )),
        }
    }

    /// The model for an interactive session, with at most one specification, named `asked`.
    pub fn session_text(
        &mut self,
        model: &mut Model,
        sources: &Sources,
        asked: Option<Spec>,
    ) -> Answer<String> {
        let specs =
            asked.map(|spec| NamedSpec::new("asked".to_owned(), Some(spec), "too long for a command line"));
        self.render(model, sources, specs.into_iter().collect())
    }

    /// The variables for NuSMV's `-i`, which unlike declarations can interleave the agents.
    pub fn order_text(&self, model: &Model) -> String {
        let mut helpers = Module::default();
        Printer { encoding: self, model, place: None }.declare_helpers(&mut helpers);
        let input = self
            .symbols
            .choices
            .iter()
            .flatten()
            .filter(|_| self.symbols.choice_is_input)
            .map(|choice| &choice.symbol);
        let path = |symbol: &Symbol| self.symbols.refer(symbol, None);
        let ordered = self.symbols.order.iter().filter_map(|&item| self.symbols.of_item(item));
        let names = input
            .map(path)
            .chain(helpers.variables.into_iter().map(|line| line.name))
            .chain(ordered.map(path));
        names.map(|name| name + "\n").collect()
    }

    fn render(&mut self, model: &mut Model, sources: &Sources, specs: Vec<NamedSpec>) -> Answer<String> {
        let initial = self.integers.convert(model, model.initial)?;
        let fairness = model
            .fairness
            .clone()
            .into_iter()
            .map(|set| self.integers.convert(model, set))
            .collect::<Answer<Vec<_>>>()?;
        let printer = Printer { encoding: self, model, place: None };
        let mut modules = Modules {
            printer,
            main: Module { name: "main".to_owned(), ..Module::default() },
            agents: OrderedMap::default(),
        };
        printer.declare_helpers(&mut modules.main);
        printer.declare_variables(&mut modules);
        modules.main.initial.extend(model.exprs.conjuncts(initial).into_iter().map(|id| printer.expr(id).0));
        for (&id, name) in &self.defines.named {
            modules.main.defines.push(Line::new(
                name,
                printer.body(id).0,
                model.quotes.get(&id).map_or("", String::as_str),
            ));
        }
        printer.add_blocks(&mut modules, sources);

        let words = &self.helpers.words;
        let fair = |set| match self.helpers.pauses() {
            true => format!(
                "{} = {} | {}",
                words.phase,
                words.halted,
                Text::all([Text::atom(&words.chi).negated(), printer.expr(set)]).0
            ),
            false => printer.expr(set).0,
        };
        modules.agents.sort_unstable_keys();
        let document = Document {
            source: comment(sources.name(0)),
            modules: modules.agents.into_values().chain([modules.main]).collect(),
            fairness: fairness.into_iter().map(fair).collect(),
            specs,
        };
        let text = tera::Context::from_serialize(&document)
            .and_then(|context| tera::Tera::one_off(trust2smv_templates::SMV_MODEL, &context, false));
        // NuSMV 2.5.4 hangs on a file that ends inside a comment.
        text.map(|text| text.trim_end().to_owned() + "\n")
            .map_err(|error| NoAnswer::Internal(format!("the SMV template failed: {error}")))
    }
}

impl Printer<'_> {
    fn declare_variables(self, modules: &mut Modules) {
        let symbols = &self.encoding.symbols;
        let enumeration = |symbol: &Symbol| {
            let rows = symbol.constants.chunks(4).map(|row| row.join(", "));
            format!(
                "{{{}}}",
                itertools::join(rows, if symbol.constants.join(", ").len() > 90 { ",\n    " } else { ", " })
            )
        };
        for choice in symbols.choices.iter().flatten().filter(|_| symbols.choice_is_input) {
            modules.of(choice.symbol.place).inputs.push(Line::new(
                &choice.symbol.name,
                enumeration(&choice.symbol),
                "",
            ));
        }
        for (&item, symbol) in symbols.order.iter().filter_map(|item| Some((item, symbols.of_item(*item)?))) {
            let module = modules.of(symbol.place);
            let Item::Variable(id) = item else {
                module.declare(&symbol.name, &enumeration(symbol), "the choice made in the last step");
                module
                    .initial
                    .extend(symbol.constants.last().map(|first| format!("{} = {first}", symbol.name)));
                continue;
            };
            let variable = self.model.variable(id);
            let ((low, high), mut remark) = (variable.domain.bounds(), variable.name.clone());
            let kind = match &variable.domain {
                Domain::Bool => "boolean".to_owned(),
                Domain::Names(_) => enumeration(symbol),
                _ => format!("{low}..{high}"),
            };
            if let Domain::Grid { low, step, .. } = &variable.domain {
                remark += &format!(" = {low} + {step} * this");
            }
            module.declare(
                &symbol.name,
                &kind,
                if symbol.name == variable.local_name && remark == variable.name { "" } else { &remark },
            );
            let owner = Printer { place: symbol.place, ..self };
            module
                .initial
                .extend(variable.initial.and_then(|value| owner.has_value(id, value)).map(|text| text.0));
        }
    }
}
