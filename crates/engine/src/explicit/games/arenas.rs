//! The arenas and gains that have been worked out, in floats and in fractions.

use std::sync::Arc;

use trust2smv_ir::{Answer, Budget, Map, Model, Num, Reward, Seat};

use super::building::Builder;
use super::earning::Earning;
use super::listing::Listing;
use super::seating::Seating;
use crate::compiled::{Float, Program};
use crate::explicit::chances::{Chances, check_range};
use crate::explicit::space::Space;
use crate::markov::{Arena, Averaging, Gains, ROUNDING};

/// What an entry of an arena takes, with its share of the rows and their gains.
const ENTRY_BYTES: u64 = 48;

pub type Source<'a> = (&'a mut Model, &'a mut Program, &'a Space, &'a Budget);

pub struct Built<S> {
    seats: Vec<Seat>,
    arena: Arc<Arena<S>>,
    gains: Map<Reward, Arc<Gains<S>>>,
}

#[derive(Default)]
pub struct Arenas {
    listing: Option<Arc<Listing>>,
    floats: Vec<Built<f64>>,
    fractions: Vec<Built<Num>>,
}

/// How a kind of number reads weights and amounts.
pub trait Weighing: Averaging {
    fn shelf(arenas: &mut Arenas) -> &mut Vec<Built<Self>>;
    fn arena(source: Source, listing: &Listing, seating: &Seating) -> Answer<Arena<Self>>;
    fn gains(source: Source, arena: &Arena<Self>, earning: &Earning) -> Answer<Gains<Self>>;
}

impl Weighing for f64 {
    fn shelf(arenas: &mut Arenas) -> &mut Vec<Built<f64>> {
        &mut arenas.floats
    }

    fn arena(
        (model, program, space, budget): Source,
        listing: &Listing,
        seating: &Seating,
    ) -> Answer<Arena<f64>> {
        let weights = program.weights(model, budget)?;
        let chances = &Chances { model, program, space, budget };
        // A chance is the product of two shares.
        let error = 2.0 * chances.error(&weights, listing.steps.iter().map(<[_]>::len).max().unwrap_or(0));
        let builder = Builder { chances, listing, seating };
        let arena = builder.arena(|command, frame| weights[command].value(&program.layout, frame), error)?;
        check_range(arena.matrix.numbers().copied(), "a rate or the chance of a step").map(|()| arena)
    }

    fn gains(
        (model, program, space, budget): Source,
        arena: &Arena<f64>,
        earning: &Earning,
    ) -> Answer<Gains<f64>> {
        let Program { compiler, layout, .. } = program;
        let floats: Vec<Float> = compiler.under(budget, |compiler| {
            earning.amounts.iter().map(|&amount| compiler.float(model, layout, amount)).collect()
        })?;
        let chances = &Chances { model, program, space, budget };
        let (amounts, extent) =
            earning.of_rows(chances, arena, |amount, frame| floats[amount].value(&program.layout, frame))?;
        let (least, greatest) = extent.sizes;
        check_range(
            [least, greatest].into_iter().filter(|_| greatest > 0.0),
            "the size of a reward's amount",
        )?;
        let roundings = floats.iter().map(|float| float.roundings).max().unwrap_or(0);
        let error =
            arena.matrix.error + 2.0 * ROUNDING * (f64::from(roundings) + arena.matrix.width() as f64 + 4.0);
        let doubt = if extent.signs == [true; 2] { 2.0 * error * greatest } else { 0.0 };
        Ok(Gains { amounts, error, doubt })
    }
}

impl Weighing for Num {
    fn shelf(arenas: &mut Arenas) -> &mut Vec<Built<Num>> {
        &mut arenas.fractions
    }

    fn arena(
        (model, program, space, budget): Source,
        listing: &Listing,
        seating: &Seating,
    ) -> Answer<Arena<Num>> {
        let chances = &Chances { model, program, space, budget };
        chances.allow_fractions()?;
        Builder { chances, listing, seating }
            .arena(|command, frame| chances.exactly(model.commands[command].weight, frame), 0.0)
    }

    fn gains(
        (model, program, space, budget): Source,
        arena: &Arena<Num>,
        earning: &Earning,
    ) -> Answer<Gains<Num>> {
        let chances = &Chances { model, program, space, budget };
        let (amounts, _) = earning
            .of_rows(chances, arena, |amount, frame| chances.exactly(earning.amounts[amount], frame))?;
        Ok(Gains::exactly(amounts))
    }
}

impl Arenas {
    pub fn arena<S: Weighing>(&mut self, source: Source, seats: &[Seat]) -> Answer<Arc<Arena<S>>> {
        Ok(self.built::<S>(source, seats)?.arena.clone())
    }

    pub fn gains<S: Weighing>(
        &mut self,
        source: Source,
        seats: &[Seat],
        reward: Reward,
    ) -> Answer<Arc<Gains<S>>> {
        let (model, program, space, budget) = source;
        let built = self.built::<S>((model, program, space, budget), seats)?;
        if let Some(gains) = built.gains.get(&reward) {
            return Ok(gains.clone());
        }
        let earning = Earning::new(&mut model.exprs, reward, &built.arena.fired)?;
        let gains = Arc::new(S::gains((model, program, space, budget), &built.arena, &earning)?);
        if (built.gains.len() * built.arena.matrix.row_count() * size_of::<S>()) as u64 > budget.memory / 16 {
            built.gains.clear();
        }
        Ok(built.gains.entry(reward).or_insert(gains).clone())
    }

    fn built<S: Weighing>(
        &mut self,
        (model, program, space, budget): Source,
        seats: &[Seat],
    ) -> Answer<&mut Built<S>> {
        if let Some(position) = S::shelf(self).iter().position(|built| built.seats == seats) {
            return Ok(&mut S::shelf(self)[position]);
        }
        let list = || Listing::new(&Chances { model, program, space, budget }).map(Arc::new);
        let listing = self.listing.clone().map_or_else(list, Ok)?;
        self.listing = Some(listing.clone());
        let shelf = S::shelf(self);
        if ENTRY_BYTES * (shelf.len() * listing.steps.items.len()) as u64 > budget.memory / 8 {
            shelf.clear();
        }
        let seating = Seating::new(model, (program, budget), &listing.fired, seats)?;
        let arena = Arc::new(S::arena((model, program, space, budget), &listing, &seating)?);
        Ok(shelf.push_mut(Built { seats: seats.to_vec(), arena, gains: Map::default() }))
    }
}
