//! Reading the state: opinions, marks, local states, variables, and who knows whom.

use itertools::Itertools;
use trust2smv_frontend::typed::faults::{check_variable_indices, no_such_column, no_such_variable};
use trust2smv_frontend::typed::{Expected, Function, SymbolKind, Type};
use trust2smv_frontend::wording::{listing, no_score, no_such_index};
use trust2smv_ir::Span;

use super::evaluator::Evaluator;
use crate::number::Number;
use crate::program::{Access, Id, Kind, Layout};
use crate::state::{MARKS, MEMBERSHIP, OPINIONS, PROCESSES, Place, Source, VARIABLES};
use crate::stop::{Outcome, Stop, error};
use crate::value::Value;

/// What an access to a variable means.
pub struct Located<'a> {
    pub layout: &'a Layout,
    /// `None` if it concerns the stranger.
    pub place: Option<Place>,
    /// What is stored there, unless it is an attribute.
    pub stored: i32,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(super) fn opinions(&mut self, [i, j, score]: [Id; 3]) -> Outcome<i32> {
        let (i, j) = (self.whoever(i)?, self.whoever(j)?);
        match self.eval(score)? {
            Value::Number(Number::Ratio(position @ 0.., _)) => self.pair(OPINIONS, i, j, position as u32),
            _ => Ok(0),
        }
    }

    pub(super) fn score(&mut self, operand: Id, is_strict: bool, id: Id) -> Outcome<i64> {
        let number = self.number(operand)?;
        self.score_position(&number, id)?.map_or_else(
            || {
                if is_strict {
                    error(
                        no_score(number.exact().as_ref(), &self.program.census.scores),
                        self.program.spans[id],
                    )
                } else {
                    Ok(-1)
                }
            },
            |position| Ok(position as i64),
        )
    }

    fn score_position(&mut self, number: &Number, id: Id) -> Outcome<Option<usize>> {
        for (position, score) in self.program.scores.iter().enumerate() {
            if self.order(number, score, id)?.is_eq() {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    pub(super) fn pending(&mut self, [i, j]: [Id; 2]) -> Outcome<bool> {
        let (i, j) = (self.whoever(i)?, self.whoever(j)?);
        Ok(self.pair(MARKS, i, j, 0)? != 0)
    }

    /// What an attack has made of an agent's `trusts`, if anything.
    pub(super) fn fixed_trust(&mut self, truster: Id) -> Outcome<Option<bool>> {
        let conduct = &self.program.census.conduct;
        match self.whoever(truster)? {
            Some(agent) => Ok(conduct.get(&agent).and_then(|conduct| conduct.trusts)),
            None => self.except(conduct.keys().copied()).map(|()| None),
        }
    }

    pub fn local_state(&mut self, agent: u32) -> usize {
        self.reads.note(Source::of(PROCESSES, false).line(agent));
        self.state.sheets[PROCESSES].plain[agent as usize] as usize
    }

    pub(super) fn is_at(&mut self, agent: Id, process: Id) -> Outcome<bool> {
        let (program, agent, name) = (self.program, self.agent(agent)?, self.eval(process)?);
        if !matches!(name, Value::Process(_)) {
            return program.mismatch(&name, Type::Process, program.spans[process]);
        }
        let named = &program.named_states[program.census.agents[agent as usize].automaton as usize];
        Ok(named.get(&name) == Some(&(self.local_state(agent) as i32)))
    }

    pub(super) fn is_at_spelt(&mut self, agent: Id, name: Span) -> Outcome<bool> {
        let (census, agent) = (self.program.census, self.agent(agent)?);
        let automaton = &census.automata[census.agents[agent as usize].automaton as usize];
        Ok(automaton.0[self.local_state(agent)].spelt_at.contains(&name))
    }

    pub(super) fn about(&mut self, function: Function, operand: Id) -> Outcome<Value> {
        if function == Function::Id {
            return match self.eval(operand)? {
                Value::Agent(position) | Value::Group(position) => Ok(Value::int(position + 1)),
                Value::Enum(symbol)
                    if let SymbolKind::EnumValue(_, at) = self.program.census.typed[symbol].kind =>
                {
                    Ok(Value::int(at + 1))
                }
                other => self.not_a(Type::Agent, &other, operand),
            };
        }
        let agent = self.agent(operand)?;
        Ok(match function {
            Function::Groups => {
                Value::set(self.groups_of(agent).iter().map(|entry| Value::Group(entry.0)).collect())
            }
            Function::Neighbours => self.neighbours(agent)?,
            _ => {
                let (sheet, is_mirror) = (&self.state.sheets[OPINIONS], function == Function::Raters);
                self.reads.note(Source::of(OPINIONS, is_mirror).line(agent));
                let lines = if is_mirror { &sheet.mirror } else { &sheet.rows };
                Value::Crowd(sheet.concerned(&lines[agent as usize]).dedup().collect())
            }
        })
    }

    /// Each with a 1.
    pub fn groups_of(&mut self, agent: u32) -> &[(u32, i32)] {
        if self.program.is_mobile {
            self.reads.note(Source::of(MEMBERSHIP, false).line(agent));
        }
        &self.state.sheets[MEMBERSHIP].rows[agent as usize]
    }

    /// The same.
    pub fn members_of(&mut self, group: u32) -> &[(u32, i32)] {
        if self.program.is_mobile {
            self.reads.note(Source::of(MEMBERSHIP, true).line(group));
        }
        &self.state.sheets[MEMBERSHIP].mirror[group as usize]
    }

    pub fn is_member(&mut self, agent: u32, group: u32) -> bool {
        self.groups_of(agent).binary_search_by_key(&group, |entry| entry.0).is_ok()
    }

    pub fn meets(&mut self, a: u32, b: u32) -> bool {
        a != b
            && (0..self.groups_of(a).len()).any(|nth| {
                let group = self.state.sheets[MEMBERSHIP].rows[a as usize][nth].0;
                self.is_member(b, group)
            })
    }

    pub fn neighbours(&mut self, agent: u32) -> Outcome<Value> {
        let mut groups = self.groups_of(agent).iter().map(|entry| entry.0).collect_vec();
        groups.sort_by_cached_key(|&group| self.members_of(group).len());
        let Some(largest) = groups.pop() else { return Ok(Value::Crowd([].into())) };
        let mut others = Vec::new();
        groups
            .into_iter()
            .for_each(|group| others.extend(self.members_of(group).iter().map(|entry| entry.0)));
        self.spend(others.len())?;
        let inside = self.members_of(largest);
        others.retain(|other| inside.binary_search_by_key(other, |entry| entry.0).is_err());
        if others.is_empty() {
            return Ok(Value::Others { group: largest, but: agent });
        }
        others.extend(inside.iter().map(|entry| entry.0).filter(|&other| other != agent));
        Ok(Value::Crowd(others.into_iter().sorted_unstable().dedup().collect()))
    }

    pub(super) fn access(&mut self, access: &Access, id: Id) -> Outcome<Value> {
        let (owner, typed) = (self.eval(access.owner)?, &self.program.census.typed);
        if let Value::Table(table) | Value::Row(table, _) = owner {
            let column = access
                .field
                .column_in(table)
                .ok_or_else(|| no_such_column(&access.field, self.program.spans[id]))?;
            return Ok(match owner {
                Value::Row(_, row) => Value::of_cell(typed[table].cell(row, column)),
                _ => Value::set(typed[table].columns[column].values.iter().map(Value::of_cell).collect()),
            });
        }
        let Located { layout, stored, .. } = self.locate(access, &owner, id)?;
        Ok(match (&layout.kind, owner) {
            (Kind::Attribute { values, .. }, Value::Agent(row) | Value::Group(row)) => {
                values[row as usize].clone()
            }
            (Kind::Attribute { usual, exceptions, .. }, _) => {
                self.except(exceptions.iter().copied()).map(|()| usual.clone())?
            }
            _ => layout.value(stored),
        })
    }

    pub(super) fn locate(&mut self, access: &Access, owner: &Value, id: Id) -> Outcome<Located<'a>> {
        let (program, span) = (self.program, self.program.spans[id]);
        let (variable, row) = match *owner {
            Value::Agent(agent) => (access.field.local, Some(agent)),
            Value::Stranger => (access.field.local, None),
            Value::Group(group) => (access.field.shared, Some(group)),
            _ => return self.not_a(Expected::Holder, owner, access.owner),
        };
        let Some((variable, layout)) =
            variable.and_then(|it| Some((it, program.layouts[it.index()].as_ref()?)))
        else {
            return Err(no_such_variable(&format!("`{}`", program.show(owner)), &access.field, span).into());
        };
        if access.indices.len() != layout.dimensions.len() {
            check_variable_indices(&program.census.typed[variable], access.indices.len(), span)?;
        }
        let (sheet, mut column, mut is_about_stranger) = (VARIABLES + variable.index(), 0, false);
        for (nth, (&index, dimension)) in access.indices.iter().zip(&layout.dimensions).enumerate() {
            let offset = match self.eval(index)? {
                Value::Agent(agent) if nth == 0 && layout.is_pairwise => agent as usize,
                Value::Stranger if nth == 0 && layout.is_pairwise => {
                    is_about_stranger = true;
                    0
                }
                Value::None => return self.not_a(Type::Agent, &Value::None, index),
                value => {
                    let value = self.definite(value, index)?;
                    let Some(offset) = dimension.get_index_of(&value) else {
                        let listed = listing(dimension.len(), |position| program.show(&dimension[position]));
                        return error(
                            no_such_index(&access.field.name, Some(&program.show(&value)), &listed),
                            program.spans[index],
                        );
                    };
                    offset
                }
            };
            column = column * dimension.len() as u32 + offset as u32;
        }
        let place = row.filter(|_| !is_about_stranger).map(|row| Place { sheet, row, column });
        let stride = self.state.sheets[sheet].stride;
        let stored = match (place, row) {
            _ if matches!(layout.kind, Kind::Attribute { .. }) => 0,
            (Some(place), _) => {
                self.reads.note(Source::of(sheet, false).line(place.row));
                self.state.get(place)
            }
            (_, Some(_)) => self.pair(sheet, row, None, column)?,
            _ if layout.is_pairwise && layout.starts_alike && !is_about_stranger => {
                self.pair(sheet, None, Some(column / stride), column % stride)?
            }
            _ => return Err(Stop::Varies),
        };
        Ok(Located { layout, place, stored })
    }
}
