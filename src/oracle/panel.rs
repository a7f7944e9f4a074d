//! Puts a question to each of a plan's oracles in turn, under allowances that double.
//!
//! So an answer costs a constant times what the quickest of them needs, and between two attempts
//! the search can yield, be saved, or improve its distances.

use super::Oracle;
use super::conflict::{Conflicts, Request, Verdict};
use crate::meter::{Halt, Meter};
use crate::plan::Plan;
use crate::product::{Metric, Product};
use crate::{Step, oracle::Goals};

const FIRST_ALLOWANCE: u64 = 1 << 10;
/// Conflict learning is usually the quickest, so the others get this fraction of its allowance.
const OTHERS_SHARE: u64 = 4;

pub(crate) struct Panel<M> {
    conflicts: Option<Conflicts<M>>,
    guaranteed: Option<Box<dyn Oracle>>,
    /// How often the present question has been left open.
    pub(crate) attempts: u32,
    pub(crate) answers: u64,
    pub(crate) strategy: &'static str,
    /// The completion that the last [`Verdict::Shortest`] found.
    pub(crate) witness: Vec<Step>,
}

/// The work that a routine may do after so many attempts that fell short.
pub(crate) fn allowance(attempts: u32) -> u64 {
    FIRST_ALLOWANCE << attempts.min(48)
}

impl<M: Metric> Panel<M> {
    pub(crate) fn new(plan: Plan, product: &Product<M>) -> Self {
        let conflicts =
            (plan.product || plan.learn).then(|| Conflicts::new(product, !plan.product));
        Self {
            conflicts,
            guaranteed: plan.guaranteed,
            attempts: 0,
            answers: 0,
            strategy: plan.name,
            witness: Vec::new(),
        }
    }

    /// Fails with [`Halt::Allowance`] while the question is open: ask it again.
    pub(crate) fn ask(
        &mut self,
        product: &mut Product<M>,
        request: &Request<'_, M>,
        meter: &mut Meter,
    ) -> Result<Verdict<M>, Halt> {
        let outcome = self.attempt(product, request, meter);
        match outcome {
            Ok(_) => (self.attempts, self.answers) = (0, self.answers + 1),
            Err(Halt::Allowance) => self.attempts = self.attempts.saturating_add(1),
            Err(_) => {}
        }
        outcome
    }

    fn attempt(
        &mut self,
        product: &mut Product<M>,
        request: &Request<'_, M>,
        meter: &mut Meter,
    ) -> Result<Verdict<M>, Halt> {
        let mut allowance = allowance(self.attempts);
        let mut halt = Halt::Memory("the search for a completion");
        if let Some(conflicts) = &mut self.conflicts {
            let witness = &mut self.witness;
            match meter.within(allowance, |m| {
                conflicts.shortest(product, request, witness, m)
            }) {
                Err(Halt::Error(error)) => return Err(error.into()),
                Err(_) if conflicts.reached > request.enough => {
                    return Ok(Verdict::AtLeast(conflicts.reached));
                }
                Err(Halt::Allowance) => halt = Halt::Allowance,
                Err(_) => conflicts.release(),
                verdict => return verdict,
            }
            allowance /= OTHERS_SHARE;
        }
        let room = meter.room;
        meter.room = room.saturating_sub(self.memory() + product.cache_memory());
        let outcome = self.second_opinion(product, request, allowance, meter);
        meter.room = room;
        match (outcome, halt) {
            (Err(Halt::Memory(_)), Halt::Allowance) => Err(Halt::Allowance),
            (outcome, halt) => outcome?.ok_or(halt),
        }
    }

    fn second_opinion(
        &mut self,
        product: &mut Product<M>,
        request: &Request<'_, M>,
        allowance: u64,
        meter: &mut Meter,
    ) -> Result<Option<Verdict<M>>, Halt> {
        if self.conflicts.is_some() && *request.question.goals != Goals::Any {
            match bound_from_goals(product, request, allowance, meter) {
                Ok(bound) if bound > request.ceiling => {
                    return Ok(Some(Verdict::AtLeast(M::NEVER)));
                }
                Ok(bound) if bound > request.enough => return Ok(Some(Verdict::AtLeast(bound))),
                Ok(_) | Err(Halt::Memory(_)) => {}
                Err(halt) => return Err(halt),
            }
        }
        let Some(oracle) = &mut self.guaranteed else {
            return Ok(None);
        };
        let (view, question) = (&mut product.reader.view, &request.question);
        Ok(Some(
            match meter.within(allowance, |m| oracle.shortest(view, question, m))? {
                Some(steps) => {
                    self.witness = steps;
                    Verdict::Shortest(request.measure.plus(M::hops(self.witness.len() as u32)))
                }
                None => Verdict::AtLeast(M::NEVER),
            },
        ))
    }

    pub(crate) fn release(&mut self) {
        self.conflicts.iter_mut().for_each(Conflicts::release);
    }

    pub(crate) fn memory(&self) -> usize {
        self.conflicts.as_ref().map_or(0, Conflicts::memory)
    }
}

/// A lower bound from the other end. Where the prefix has walled the goals in, this finds so at
/// once, while a search from the prefix would have to cover all the rest of the graph.
fn bound_from_goals<M: Metric>(
    product: &mut Product<M>,
    request: &Request<'_, M>,
    allowance: u64,
    meter: &mut Meter,
) -> Result<M, Halt> {
    let question = &request.question;
    let mut distance = product.new_distance();
    distance.grow(
        &mut product.reader,
        Some(question.used),
        (allowance, allowance),
        meter,
    )?;
    let list = product.list(question.node(), request.set, meter)?;
    let mut least = M::NEVER;
    for next in product.moves[list..]
        .iter()
        .take_while(|next| next.bound != M::NEVER)
    {
        meter.add(1);
        let step = next.step;
        if !question.used.blocks(step) && question.forbidden.binary_search(&step.edge()).is_err() {
            for &state in product.subsets.members(next.set) {
                least = least.min(distance.bound(step.node, state).plus(M::step(next.price)));
            }
        }
    }
    Ok(request.measure.plus(least))
}
