//! Multifrontal elimination (Duff and Reid) without subtraction (Grassmann, Taksar and Heyman).
//!
//! A pivot is the sum of the weights that leave its member, so stiff rates lose no digits. A general sparse LU subtracts
//! there, and knows no 128-bit floats.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{ArrayViewMut2, Axis};

use super::blocks::Block;
use super::ordering::Plan;
use crate::markov::number::{Float, Precise};
use crate::markov::process::Predecessors;
use crate::markov::{Budget, Result};

/// How many pivots are applied to the rest of a front at once.
const PANEL: usize = 32;

/// A square matrix, row after row, with one more column for the weight that leaves the component.
pub struct Dense<F> {
    size: usize,
    cells: Vec<F>,
}

pub trait Scalar: Float {
    /// What a product costs, in those of `f64`s.
    const COST: usize;

    /// Applies some pivots to the rows and columns after them.
    fn update(matrix: &mut Dense<Self>, pivots: Range<usize>) {
        matrix.update(pivots.end..matrix.size, pivots.clone(), |_| pivots.end..usize::MAX);
    }
}

impl Scalar for Precise {
    const COST: usize = 8;
}

impl Scalar for f64 {
    const COST: usize = 1;

    fn update(matrix: &mut Dense<f64>, pivots: Range<usize>) {
        let (rest, width) = (matrix.size - pivots.end, matrix.size + 1);
        if rest * pivots.len() < 64 {
            return matrix.update(pivots.end..matrix.size, pivots.clone(), |_| pivots.end..usize::MAX);
        }
        let whole =
            ArrayViewMut2::from_shape((matrix.size, width), &mut matrix.cells).expect("the cells fill the matrix");
        let (above, below) = whole.split_at(Axis(0), pivots.end);
        let (left, mut sum) = below.split_at(Axis(1), pivots.end);
        let (left, right) =
            (left.slice_axis(Axis(1), pivots.clone().into()), above.slice_axis(Axis(0), pivots.clone().into()));
        general_mat_mul(1.0, &left, &right.slice_axis(Axis(1), (pivots.end..).into()), 1.0, &mut sum);
    }
}

impl<F: Float> Dense<F> {
    fn row(&self, row: usize) -> &[F] {
        &self.cells[row * (self.size + 1)..][..self.size + 1]
    }

    fn row_mut(&mut self, row: usize) -> &mut [F] {
        &mut self.cells[row * (self.size + 1)..][..self.size + 1]
    }

    /// In some columns of later rows, puts what each pivot leads to in its place.
    #[inline]
    fn update(&mut self, rows: Range<usize>, pivots: Range<usize>, columns: impl Fn(usize) -> Range<usize>) {
        let width = self.size + 1;
        let (above, below) = self.cells.split_at_mut(rows.start * width);
        for row in below.chunks_exact_mut(width).take(rows.len()) {
            for pivot in pivots.clone() {
                let (factor, Range { start, end }) = (row[pivot], columns(pivot));
                if factor != F::ZERO {
                    let own = &mut row[start..end.min(width)];
                    let other = &above[pivot * width + start..][..own.len()];
                    (0..own.len()).for_each(|column| own[column] = own[column] + factor * other[column]);
                }
            }
        }
    }
}

impl<F: Scalar> Dense<F> {
    /// Eliminates the first members, and leaves the inverse of each pivot on the diagonal. Says whether none was 0.
    fn eliminate(&mut self, count: usize, budget: &Budget) -> Result<bool> {
        for start in (0..count).step_by(PANEL) {
            let end = count.min(start + PANEL);
            budget.spend(F::COST * (end - start) * (self.size - start).pow(2))?;
            for pivot in start..end {
                self.update(pivot..pivot + 1, start..pivot, |earlier| earlier + 1..usize::MAX);
                let (done, leaving) = self.row_mut(pivot).split_at_mut(pivot + 1);
                let sum = leaving.iter().fold(F::ZERO, |sum, weight| sum + *weight);
                if sum == F::ZERO {
                    return Ok(false);
                }
                done[pivot] = F::ONE / sum;
                leaving.iter_mut().for_each(|weight| *weight = (*weight * done[pivot]).flushed());
            }
            self.update(end..self.size, start..end, |pivot| pivot + 1..end);
            F::update(self, start..end);
        }
        Ok(true)
    }
}

/// A component after elimination.
pub struct Factors<F> {
    plan: Plan,
    /// For each front, the rows of its pivots, and then the pivots' columns of the other rows.
    terms: Vec<F>,
}

#[inline]
fn dot<F: Float>(start: F, weights: &[F], values: &[F]) -> F {
    (0..weights.len()).fold(start, |sum, at| sum + weights[at] * values[at])
}

impl<F: Scalar> Factors<F> {
    /// `None` if a pivot has underflowed.
    pub fn of(block: &Block<F>, plan: Plan, budget: &Budget) -> Result<Option<Factors<F>>> {
        let (size, place) = (block.len(), &plan.place);
        // The leak goes to one place past the last.
        let edges = || {
            (0..size).flat_map(|member| {
                let inner = block.edges(member).map(|(to, weight)| (place[to as usize], weight));
                let (from, all) = (place[member], inner.chain([(size as u32, block.leak(member))]));
                all.map(move |(to, weight)| (from.min(to), (from, to, weight)))
            })
        };
        let given = Predecessors::<(u32, u32, F)>::new(size, edges);
        let (mut terms, mut index) = (Vec::with_capacity(plan.terms), vec![0; size + 1]);
        let mut rests: Vec<Vec<F>> = Vec::with_capacity(plan.fronts.len());
        let mut matrix = Dense { size: 0, cells: Vec::new() };
        for front in &plan.fronts {
            let (count, all) = (front.pivots.len(), front.pivots.clone().chain(front.border.iter().copied()));
            all.chain([size as u32]).enumerate().for_each(|(at, place)| index[place as usize] = at);
            matrix.size = count + front.border.len();
            matrix.cells.clear();
            matrix.cells.resize(matrix.size * (matrix.size + 1), F::ZERO);
            for &(from, to, weight) in front.pivots.clone().flat_map(|pivot| given.of(pivot)) {
                let cell = &mut matrix.row_mut(index[from as usize])[index[to as usize]];
                *cell = *cell + weight;
            }
            for child in &front.children {
                let border = plan.fronts[*child as usize].border.iter().map(|place| index[*place as usize]);
                let columns = Vec::from_iter(border.chain([matrix.size]));
                for (weights, row) in std::mem::take(&mut rests[*child as usize]).chunks(columns.len()).zip(&columns) {
                    let row = matrix.row_mut(*row);
                    columns.iter().zip(weights).for_each(|(column, weight)| row[*column] = row[*column] + *weight);
                }
            }
            if !matrix.eliminate(count, budget)? {
                return Ok(None);
            }
            let mut rest = Vec::with_capacity(front.border.len() * (front.border.len() + 1));
            (0..count).for_each(|row| terms.extend_from_slice(&matrix.row(row)[..matrix.size]));
            for row in count..matrix.size {
                terms.extend_from_slice(&matrix.row(row)[..count]);
                rest.extend(matrix.row(row)[count..].iter().map(|weight| weight.flushed()));
            }
            rests.push(rest);
        }
        Ok(Some(Factors { plan, terms }))
    }

    /// Replaces the gain of each member by its value.
    pub fn solve(&self, gains: &mut [F]) {
        let (mut values, mut at) = (vec![F::ZERO; gains.len()], 0);
        self.plan.place.iter().zip(&*gains).for_each(|(place, gain)| values[*place as usize] = *gain);
        for front in &self.plan.fronts {
            let (first, count) = (front.pivots.start as usize, front.pivots.len());
            for pivot in 0..count {
                let row = &self.terms[at..=at + pivot];
                values[first + pivot] = dot(values[first + pivot], &row[..pivot], &values[first..]) * row[pivot];
                at += count + front.border.len();
            }
            for place in front.border.iter().map(|place| *place as usize) {
                values[place] = dot(values[place], &self.terms[at..at + count], &values[first..]);
                at += count;
            }
        }
        let mut own = Vec::new();
        for front in self.plan.fronts.iter().rev() {
            let (pivots, width) =
                (front.pivots.start as usize..front.pivots.end as usize, front.pivots.len() + front.border.len());
            at -= pivots.len() * (width + front.border.len());
            own.clear();
            own.extend(values[pivots.clone()].iter().chain(front.border.iter().map(|place| &values[*place as usize])));
            for pivot in (0..pivots.len()).rev() {
                own[pivot] = dot(own[pivot], &self.terms[at + pivot * width..][pivot + 1..width], &own[pivot + 1..]);
            }
            values[pivots.clone()].copy_from_slice(&own[..pivots.len()]);
        }
        self.plan.place.iter().zip(gains).for_each(|(place, gain)| *gain = values[*place as usize]);
    }
}
